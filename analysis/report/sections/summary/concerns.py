"""What to be wary of in an index: in full for its own section, and in a few words each for the first page."""

import pandas as pd

from analysis.frames import each_row
from analysis.report.cells import CHECKS
from analysis.report.sections.analyses import Evidence, Stored
from analysis.standardisation import tables
from analysis.standardisation.censoring.bounds import AFTER_LIMIT
from analysis.standardisation.records.exclusions import NO_CATCH_IN_YEAR, UNLIKELY_HABITAT, ZERO_CATCH
from analysis.standardisation.wording import stress_words
from warehouse.console import counted
from warehouse.findings import UNCLASSIFIED

TRUST_CHECKS = {
    "years": "Only {:.0f} years.",
    "records": "A year with few records ({:,.0f}).",
    "share_of_landings": "A small share of the landings.",
    "zero_catches": "{:.0%} of records have no catch.",
    "catch_below_top_five": "Much catch was not estimated.",
    "intermittent_vessels": "{:.0%} of records are from passing vessels.",
    "drift_in_target": "{:.0%} of effort changed target.",
    "drift_in_area": "{:.0%} of effort changed area.",
    "drift_in_season": "{:.0%} of effort changed month.",
    "drift_in_gear": "{:.0%} of effort changed method.",
    "areas_disagree": "Areas disagree by {:.0%}.",
    "largest_jump": "A {:.2f}-fold jump in a year.",
    "survey_agreement": "A correlation of {:.2f} with a reference.",
}
FIT_CHECKS = {
    "convergence": "Trouble converging.",
    "confounding": "A term is confounded with year.",
    "near_confounding": "A term can hardly be told from year.",
    "void_errors": "The errors are void.",
    "dispersion": "One record rules the errors.",
    "thin_years": "Years with few records or vessels.",
    "fleet_connectivity": "Years are poorly linked by vessels.",
    "field_range": "The spatial range has collapsed.",
    "unfished_share": "Much is from ground not fished.",
    "cyclic_period": "An assumed period decides the index.",
    "habitat": "A term may describe the place.",
    "mesh_spacing": "The mesh may be too coarse.",
}
HARMLESS_CHECKS = {"variances_at_zero", "separation", "aliasing", "field_variance"}  # the index is unaffected
# By kind. A finding whose kind is not here, and is not that of a check or a stress test, is counted.
OTHER_FINDINGS = {
    "years_left_out": "Some years have no value.",
    "years_without_catch": "Some years have no value.",
    "zeros_left_out": "Zero catches are left out.",
    "empty_stations_left_out": "Zero catches are left out.",
    "years_without_zeros": "Zero catches may not be recorded.",
    "missing_code_in_term": "A missing code may be read as a number.",
    "altered_effort": "Grooming replaced some effort.",
    "extrapolated": "Extrapolated beyond the records.",
    "equal_area_weights": "Areas have equal weights.",
}
MANY_LEFT_OUT = 0.05


def _failed(checks: pd.DataFrame) -> pd.DataFrame:
    return checks[checks.is_ok.isin([False])]


def in_full(evidence: Evidence) -> list[str]:
    model, concerns = evidence.model, []
    for fit in each_row(evidence.departures):
        way = "hyperstable, so understates" if fit.shape < 1 else "hyperdepleted, so overstates"
        shape = f"its shape{evidence.level_of(fit)} is {fit.shape:.2f}"
        doubt = " That rests on the default c.v.s, and may not hold with others." * evidence.rests_on_default_cvs(fit)
        concerns.append(f"Against {fit.reference_series}, {shape}. It is {way} change.{doubt}")
    concerns += [*_failed(evidence.checks).explanation, *model.warnings]
    if evidence.shapes.empty and not model.survey:
        concerns.append("It has not been compared with a survey or other reference.")
    return concerns


def _share_left_out(model: Stored) -> float:
    """The share of a model's records that it left out for lacking a usable value, and not by design."""
    rows = model.frames[tables.EXCLUSION]
    lacking = rows[~rows.reason.isin([NO_CATCH_IN_YEAR, UNLIKELY_HABITAT, AFTER_LIMIT, *ZERO_CATCH])]
    return lacking.records.sum() / (rows.records.sum() + model.frames[tables.CPUE_INDEX].records.sum())


def in_short(evidence: Evidence) -> tuple[list[str], list[str]]:
    """Those that may change a decision, and a sentence that counts any others."""
    model, tests = evidence.model, evidence.model.frames[tables.STRESS_TEST]
    stresses, checks = tests[tests.is_warning.isin([True])], _failed(model.frames[tables.CHECK])
    checks = checks[~checks.check_name.isin(HARMLESS_CHECKS)]
    named = [
        ("Hyperstable: understates change" if fit.shape < 1 else "Hyperdepleted: overstates change")
        + evidence.level_of(fit)
        + (", if the default c.v.s hold." if evidence.rests_on_default_cvs(fit) else ".")
        for fit in each_row(evidence.departures)
    ]
    named += [f"Changes much {stress_words(test)}." for test in stresses.test]
    named += [FIT_CHECKS.get(name, f"Fails the check of {CHECKS.get(name, name)}.") for name in checks.check_name]
    named += [TRUST_CHECKS[check.check_name].format(check.value) for check in each_row(_failed(evidence.checks))]
    if evidence.checks.empty:
        named.append("Its checks have not been made.")
    of_data = others = 0
    for finding in model.findings:
        if finding.fishery:
            of_data += 1
        elif finding.kind in OTHER_FINDINGS:
            named.append(OTHER_FINDINGS[finding.kind])
        elif finding.kind == "records_left_out" and (share := _share_left_out(model)) >= MANY_LEFT_OUT:
            named.append(f"{share:.0%} of records were left out.")
        elif not finding.kind.startswith("stress_") and finding.kind not in set(checks.check_name):
            others += 1
    counts = [counted(of_data, "doubt") + " about the data"] if of_data else []
    # The sentences of an earlier release include those of the checks and stress tests that are named above.
    are_others = (named or counts) and any(finding.kind != UNCLASSIFIED for finding in model.findings)
    counts += [counted(others, "other warning" if are_others else "warning")] if others else []
    return list(dict.fromkeys(named)), [f"See {' and '.join(counts)}."] if counts else []
