"""A table's values as the page writes them. Only columns of cpue's own codes are reworded, never users' names."""

import json
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.production.tables import PARAMETERS as OF_PRODUCTION
from analysis.report.headings import PERCENTAGES, heading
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
