"""Few words for the first page: each kind of warning in brief, and long names and messages cut short."""

# By the name of the check, with a place for its value.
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
CAUSES = {
    "targeting": "An unrecorded change of target.",
    "catch_limit": "A limit caps the catches.",
    "trip_limit": "A limit caps each trip's catch.",
    "short_lists": "Forms list only the top species, so small catches are missed.",
    "small_catches_missing": "Small catches are not recorded.",
    "hook_saturation": "Fish fill the hooks.",
    "missing_not_at_random": "The records left out are unlike the rest.",
    "changing_spread": "The spread of catches has changed.",
    "season_shift": "The season has shifted.",
    "fishing_places": "Fishing has moved within areas.",
    "vessel_steps": "Some vessels' power has jumped.",
    "ground_lost": "Ground is no longer fished.",
    "no_zeros": "Empty tows may not be recorded.",
    "stress_altered_records": "Groomed records move the index.",
    "stress_influential_records": "Single records move the index.",
    "stress_one_vessel": "One vessel moves the index.",
    "stress_core_fleet": "The choice of vessels moves the index.",
    "stress_zero_catches": "Zero catches are left out, and their share changes.",
    "stress_zero_constant": "The constant for zeros moves the index.",
    "stress_omitted_term": "The model lacks {}.",  # with a place for the term
    "stress_confounded_term": "A term can hardly be told from year.",
    "stress_random_vessels": "Random vessels hide a trend in power.",
    "stress_effort_term": "Catch is not in proportion to effort.",
    "stress_area_trends": "Areas have different trends.",
    "stress_targeting_own_species": "Targeting may take the species' own trend.",
}
OTHER_FINDINGS = {
    "records_left_out": "Many records of some years were left out.",
    "years_left_out": "Some years have no value.",
    "years_without_catch": "Nothing was caught in some years.",
    "zeros_left_out": "Zero catches are left out.",
    "empty_stations_left_out": "Zero catches are left out.",
    "years_without_zeros": "Zero catches may not be recorded.",
    "missing_code_in_term": "A missing code may be read as a number.",
    "altered_effort": "Grooming replaced some effort.",
    "extrapolated": "Extrapolated beyond the records.",
    "rate_extrapolated": "Extrapolated beyond the records.",
    "equal_area_weights": "Areas have equal weights.",
    "thin_times": "A few catches decide a year.",
    "targeting_keeps_no_record": "The filter empties a year.",
    "unbounded_zeros": "Zeros with no bound are left out.",
    "unconfirmed_draft": "The drafted settings are not confirmed.",
    "unit_change": "A unit may have changed.",
    "list_length_changes": "Lists of species change length.",
    "species_code_changes": "The species' code may have changed.",
    "no_catch_column": "A file has no column for the species.",
}
OF_FINDINGS = FIT_CHECKS | CAUSES | OTHER_FINDINGS  # by kind. A warning of any other kind is only counted


def shortened(name: str, most: int = 40) -> str:
    """A long name loses its middle, since names that belong together often differ only at one end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[len(name) - (most - 1) // 2 :]}"


def opening(text: str, most: int = 240) -> str:
    """The start of a long message, on one line."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"
