"""`acknowledge`: the kinds of finding that a model can carry, and the analyst's reasons for accepting them.

docs/findings.md has an entry for each kind, or says which page has.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from warehouse.errors import suggestion
from warehouse.findings import Finding, Technical, note

NOT_DRAWN = "acknowledged_not_drawn"

OF_RECORDS = {
    *("records_left_out", "years_left_out", "years_without_catch", "years_without_zeros", "zeros_left_out"),
    *("empty_stations_left_out", "missing_code_in_term", "fractional_counts", "equal_weights_with_small_groups"),
    *("weights_as_counts", "random_candidate", "altered_effort", "records_not_scored", "folds_not_fitted"),
    *("beside_without_shared_years", "targeting_filter", "targeting_keeps_no_record", "unbounded_zeros"),
    *("bound_hides_most_catches", "mostly_censored", "bound_in_some_years", "nothing_censored"),
    "targeting_lacks_species",
}
OF_STRESS_TESTS = {
    *("stress_altered_records", "stress_influential_records", "stress_one_vessel", "stress_core_fleet"),
    *("stress_zero_catches", "stress_zero_constant", "stress_omitted_term", "stress_confounded_term"),
    *("stress_random_vessels", "stress_effort_term", "stress_area_trends", "stress_targeting_own_species"),
}
OF_CAUSES = {
    *("targeting", "catch_limit", "trip_limit", "short_lists", "small_catches_missing", "hook_saturation"),
    *("missing_not_at_random", "changing_spread", "season_shift", "fishing_places", "vessel_steps", "ground_lost"),
    "no_zeros",
}
OF_FIT = {
    *("confounding", "near_confounding", "fleet_connectivity", "void_errors", "cyclic_period", "convergence"),
    *("thin_years", "dispersion", "separation", "aliasing", "variances_at_zero", "rare_zeros"),
    *("power_far_from_log", "unstable_terms", "fitted_in_engine"),
}
OF_SUMS = {
    *("unfished_share", "habitat", "mesh_spacing", "extrapolated", "field_variance", "field_range", "stray_records"),
    *("oversized_cells", "grid_lacks_term", "misspelt_levels", "ground_left_out", "areas_not_fished"),
    *("equal_area_weights", "equal_level_weights", "filled_times", "times_without_catch", "thin_times"),
    *("rate_extrapolated", "nested_terms", "no_rate", "periods_from_january"),
}
OF_FISHERIES = {
    *("unconfirmed_draft", "unit_change", "list_length_changes", "species_code_changes", "no_catch_column"),
    *("records_without_month", "records_without_day", "records_without_vessel", "concentrated_grooming"),
    *("unreadable_values", "groomed_landings", "heavy_grooming", "undated_rows", "year_without_month"),
    *("no_fishing_year", "other_measure", "two_measures", "unmatched_filter", "unmatched_species"),
    *("filter_on_missing", "filter_on_catch", "derived_catch_unknown", "last_years_removed", "merged_names"),
    *("subtotals", "revised", "replaced", "not_replaced", "unmatched_value", "unused_missing_code"),
    *("rectangles_as_numbers", "unmeasured_catches", "lost_events", "lost_catches", "lost_landings"),
}
OF_FILES = {
    *("suspect_unit", "unconverted_unit", "undeclared_missing_code", "whole_hours", "borrowed_convention"),
    *("unmatched_join", "error_cells", "uncalculated_formulas", "merged_catches", "merged_effort", "time_zone"),
    *("like_sheets_passed_over", "day_counts", "labelled_values", "quarters_as_months"),
}
OF_SURVEYS = {
    *("unsampled_strata", "thin_strata_left_out", "thin_strata", "survey_units", "survey_out_of_step"),
    *("negative_measurement", "lost_stations", "survey_issues", "unmeasured_cruises", "weights_against_lengths"),
}
# These are the names in results.trust_check. They are made after the fit, so only the report can acknowledge them.
CHECKS_ON_AN_INDEX = {
    *("years", "records", "share_of_landings", "zero_catches", "catch_below_top_five", "intermittent_vessels"),
    *("drift_in_target", "drift_in_area", "drift_in_season", "drift_in_gear", "areas_disagree", "largest_jump"),
    "survey_agreement",
}
OF_DATA = OF_FISHERIES | OF_FILES | OF_SURVEYS
KINDS = OF_RECORDS | OF_STRESS_TESTS | OF_CAUSES | OF_FIT | OF_SUMS | OF_DATA | CHECKS_ON_AN_INDEX


def checked_reasons(reasons: Any) -> dict[str, str]:
    """The setting, with its reasons trimmed. Raises ValueError, as a validator of settings does."""
    if not isinstance(reasons, Mapping):
        raise ValueError(f'should give a reason for each kind, as in {{ thin_years = "Why." }}, not {reasons!r}.')
    for kind, reason in reasons.items():
        if kind not in KINDS:
            hint = suggestion(str(kind), sorted(KINDS))
            hint = hint if hint.endswith("?") else "The kinds are in the column `kind` of results.finding."
            raise ValueError(f"a model has no finding of the kind '{kind}'. {hint}")
        if not isinstance(reason, str) or not reason.strip():
            raise ValueError(f'{kind} needs a reason, which the report prints. Write {kind} = "Why you accept it."')
    return {kind: reason.strip() for kind, reason in reasons.items()}


def acknowledged(finding: Finding, reasons: Mapping[str, str]) -> Finding:
    """As a note with the analyst's reason, if there is one for its kind."""
    return replace(finding, severity="note", acknowledged=reasons[finding.kind]) if finding.kind in reasons else finding


def not_drawn(kinds: Collection[str], drawn: Collection[str]) -> Iterator[Finding]:
    """A note for each of the `kinds` that are acknowledged and were not `drawn`."""
    for kind in kinds:
        if kind not in drawn:
            name = Technical(kind, f"The finding “{kind.replace('_', ' ')}”")
            yield note(
                NOT_DRAWN,
                name,
                " is acknowledged, but this fit does not draw it.",
                remedy="Take it out of `acknowledge`.",
            )
