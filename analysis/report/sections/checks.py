"""The tables of checks. Their files have every check, and the page has those that were measured and apply."""

from dataclasses import replace

from analysis.document import Tabulation
from analysis.report.sections.analyses import Evidence, Stored
from analysis.report.sections.summary.concerns import reasons_of
from analysis.standardisation import tables

PARTS = {
    "data": "Checks of the data",
    "fit": "Checks of the model",
    "validation": "Checks of the index",
}


def index_checks(evidence: Evidence, part: str) -> Tabulation:
    """The checks on an index that bear on one of the `PARTS`."""
    checks = evidence.checks[evidence.checks.part == part]
    result = checks.is_ok.map({True: "within limit", False: "OUTSIDE LIMIT"}).fillna("not measured")
    result = result.mask(checks.limit_value.isna(), "allowed for")
    has_one_level = checks.check_name.str.startswith("drift_") & checks.value.isin([0])
    is_marked = checks.is_ok.isin([False]) & ~checks.check_name.isin(list(reasons_of(evidence.model)))
    return Tabulation(
        f"checks_{part}",
        checks.drop(columns=["part", "is_ok"]).assign(result=result),
        f"{PARTS[part]}, after Dunn et al. (2000), Table 5.",
        ("value", "limit_value", "limit_is"),
        marked=is_marked.tolist(),
        left_out=(checks.is_ok.isna() | checks.limit_value.isna() | has_one_level).tolist(),
    )


def as_measured(table: Tabulation) -> Tabulation:
    """Any table, less its checks that have no verdict."""
    return replace(table, left_out=table.frame.is_ok.isna().tolist()) if "is_ok" in table.frame else table


def fit_checks(table: Tabulation, model: Stored) -> Tabulation:
    """The table of a model's checks of its fit, less any of random terms in a part that has none."""
    checks, components = table.frame, model.frames[tables.VARIANCE_COMPONENT]
    has_random_terms = checks.part.isin(components.part[components.term != "residual"])
    is_idle = (checks.check_name == "variances_at_zero") & checks.is_ok.isin([True]) & ~has_random_terms
    return replace(table, left_out=(checks.is_ok.isna() | is_idle).tolist())
