"""A table's headings and values as the page writes them. The CSV files keep the columns' own names and values.

Only columns of cpue's own codes are reworded, never users' names.
"""

import json
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.production.tables import PARAMETERS as OF_PRODUCTION
from analysis.standardisation.wording import PARTS, stress_words, term_words
from analysis.words import Wording, labelled, named, sentence_case

CHECKS = {
    "years": "years in the index",
    "records": "records in the thinnest year",
    "catch_below_top_five": "catch too small to be estimated",
    "drift_in_gear": "drift in method",
    "areas_disagree": "agreement between areas",
    "survey_agreement": "agreement with a reference",
    "variances_at_zero": "variances of random terms",
    "fleet_connectivity": "links between years",
    "unfished_share": "ground not fished",
    "starts": "starting values",
    "peels": "retrospective fits",
    "mohn_rho": "Mohn's rho",
    "made_by_priors": "weight of the priors",
    "prior_conflict": "conflict with a prior",
    "bounded_by_data": "bounded by the data",
}
RULES = {
    "name_case": "spelling of a name",
    "revised": "revised by a later file",
    "replaced": "replaced by a later source",
    "unit_change": "change of unit",
}
KINDS = {"cpue": "CPUE", "meta_analysis": "meta-analysis", "production": "surplus production"}
# As a sentence gives them, so with no unit.
PARAMETERS = OF_PRODUCTION | {"b0_t": "B0", "log_sigma": "log of the error s.d."}
SIGN_TESTS = {"autocorrelation": "autocorrelation", "positive_kappa": "kappa above 0"}
STATUSES = {"stale": "out of date"}
SENTENCES = {"explanation", "message", "advice"}
# Shares, which the page gives as percentages.
PERCENTAGES = {"zero_share", "share_of_landings", "unfished_share", "filled_share", "depletion", "mass_below_1"}

STATISTICS = {
    "aic": "AIC",
    "bic": "BIC",
    "cv": "C.v.",
    "se": "S.e.",
    "sd": "S.d.",
    "df": "D.f.",
    "edf": "Effective d.f.",
    "f_statistic": "F",
    "r2_pct": "r² (%)",
    "log_se": "S.e. of the log",
    "lower_95": "Lower 95% bound",
    "upper_95": "Upper 95% bound",
    "p_value": "p-value",
    "p_one_sided": "One-sided p-value",
    "p05": "5th percentile",
    "p95": "95th percentile",
    "check_name": "Check",
    "is_ok": "Passed",
    "message": "Finding",
    "explanation": "Finding",
}
DATA = {
    "source_table": "Kind of record",
    "raw_records": "Records loaded",
    "kept_records": "Records kept",
    "dropped_records": "Records dropped",
    "raw_kg": "Catch loaded (kg)",
    "kept_kg": "Catch kept (kg)",
    "dropped_kg": "Catch dropped (kg)",
    "raw_count": "Catch loaded (fish)",
    "kept_count": "Catch kept (fish)",
    "dropped_count": "Catch dropped (fish)",
    "catch_count": "Catch (fish)",
    "core_catch_count": "Core catch (fish)",
    "catch_t_rounded_to": "To the nearest (t)",
    "catch_count_rounded_to": "To the nearest (fish)",
    "zero_share": "Records with no catch (%)",
    "records_without_vessel": "Records with no vessel",
    "share_of_landings": "Share of landings (%)",
    "thin_strata": "Strata with one station",
    "unsampled_strata": "Strata with none",
    "model_t": "Model-based (t)",
    "model_cv": "Model-based c.v.",
    "stratified_cv": "Stratified c.v.",
    "fitted_at_utc": "Fitted (UTC)",
    "settings": "Settings, as cpue.toml names them",
    "sha256": "SHA-256 checksum",
}
MODELS = {
    "value": "Index",
    "vessel_cv": "Vessel c.v.",
    "advised_cv": "Advised c.v.",
    "rate": "Catch for a unit of effort",
    "filled_share": "From times not fished (%)",
    "is_forced": "Forced",
    "total_r2_pct": "r² with random terms (%)",
    "is_warning": "Warning",
    "exponent_se": "S.e.",
    "spatial_sd": "S.d. of the lasting field",
    "yearly_sd": "S.d. of the yearly fields",
    "rho": "Correlation between years",
    "spacing_km": "Mesh spacing (km)",
    "total": "Total (km² × catch rate)",
    "total_log_se": "S.e. of the log total",
    "unfished_share": "From ground not fished (%)",
    "non_spatial_value": "Index with no allowance for space",
    "score_se": "S.e.",
    "unscored_records": "Records not scored",
    "occupied_km2": "Area occupied (km²)",
}
SHAPES = {
    "median_sigma": "Typical error s.d.",
    "cpue_cv": "CPUE c.v.",
    "reference_cv": "Reference c.v.",
    "ratio_multiple": "Multiple of the ratio",
    "cpue_series": "CPUE series",
    "reference_series": "Reference",
    "pairs": "Years",
    "sigma": "CPUE error s.d. (sigma)",
    "phi": "Variance of log abundance (phi)",
    "reduction_pct": "Decline (%)",
    "shared_reduction_pct": "Shared decline (%)",
    "group_by": "Grouped by",
    "group_name": "Group",
    "mean_lower_95": "Mean: lower 95% bound",
    "mean_upper_95": "Mean: upper 95% bound",
    "variance_lower_95": "Variance: lower 95% bound",
    "variance_upper_95": "Variance: upper 95% bound",
    "median_lower_95": "Median: lower 95% bound",
    "median_upper_95": "Median: upper 95% bound",
    "mass_below_1": "Share below 1 (%)",
    "min_phi": "Least phi",
    "min_error_variance": "Least error variance",
    "one_survey_fits": "Fits to one survey",
    "several_surveys_fits": "Fits to several",
}
CATCHABILITY = {
    "median_cv": "Median c.v.",
    "masr": "Median absolute residual",
    "balancing_default_cv": "Constant c.v. that balances",
    "balancing_added_cv": "Added c.v. that balances",
    "q": "Catchability, q",
    "cpue_type": "Type of CPUE",
    "species_ratio": "Highest over lowest q of the species",
    "overall_ratio": "Highest over lowest q of all",
    "is_plausible": "Plausible",
    "species_above_1_5": "Species with a ratio above 1.5",
    "expected": "Expected by chance",
    "is_consistent": "Consistent",
}
PRODUCTION = {
    "msy_t": "MSY (t)",
    "current_production_t": "Current surplus production (t)",
    "depletion": "Current biomass (% of B0)",
    "is_bounded": "Bounded",
    "log_likelihood_drop": "Log-likelihood below the best",
    "b_over_bmsy": "B/Bmsy",
    "b_over_bmsy_lower_95": "Its lower 95% bound",
    "b_over_bmsy_upper_95": "Its upper 95% bound",
    "f_over_fmsy": "F/Fmsy",
    "prior_log_sd": "Prior s.d. of the log",
    "variance_ratio": "Variance over the prior's",
    "process_sd": "Process s.d.",
    "observation_sd": "Error s.d.",
}
HEADINGS = STATISTICS | DATA | MODELS | SHAPES | CATCHABILITY | PRODUCTION


def heading(column: str) -> str:
    """A column's heading on the page, with its unit."""
    return HEADINGS.get(column) or sentence_case(labelled(column))


def _from(words: Mapping[str, str], code: str) -> str:
    return words.get(code) or code.replace("_", " ")


def kind_words(kind: str) -> str:
    """The name of a kind of analysis, as a sentence gives it."""
    return _from(KINDS, kind)


CODES: dict[str, Callable[[str], str]] = {
    "term": term_words,
    "test": lambda test: SIGN_TESTS.get(test) or stress_words(test),
    "attribute": labelled,
    "against": lambda name: "CPUE residuals" if name == "cpue_residuals" else named(name),
    "quantity": lambda name: "current biomass over B0" if name == "depletion" else heading(name),
    "parameter": lambda name: heading(name) if name == "b0_t" else _from(PARAMETERS, name),
    "part": partial(_from, PARTS),
    "check_name": partial(_from, CHECKS),
    "rule": partial(_from, RULES),
    "kind": kind_words,
    "status": partial(_from, STATUSES),
    "source_table": partial(_from, {}),
}


def _settings(stored: str) -> str:
    given = {key: value for key, value in json.loads(stored).items() if value not in (None, "", [], {})}
    return "; ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items())


def _text(value: str, column: str, wording: Wording) -> str:
    if column in CODES:
        return sentence_case(CODES[column](value))
    if column in SENTENCES or column == "subject":
        return wording.rewritten(value)
    return _settings(value) if column == "settings" else value


def _number(value: float) -> str:
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value:,.0f}" if abs(value) >= 100 or value == round(value) else f"{value:#.3g}".rstrip(".")
    return f"−{text[1:]}" if value < 0 else text.removeprefix("-")  # zero may carry a sign


def cell(value: Any, column: str, wording: Wording) -> str:
    """One value of a column, as the page writes it."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, str):
        return _text(value, column, wording)
    if column.endswith("year"):
        return wording.calendar.year(value)
    if column == "seed":
        return f"{value:.0f}"
    return _number(round(100 * value, 9) if column in PERCENTAGES else value)
