"""A model's terms, parts and stress tests in words, and which of its index's c.v.s to give to an assessment."""

from dataclasses import dataclass

import pandas as pd

from analysis.standardisation.terms import Factor, parse_term
from analysis.words import named, unit_of
from warehouse.errors import SettingsError
from warehouse.findings import ANALYST, Audience, Text, Years, written

DEGREES = {1: "linear", 2: "quadratic", 3: "cubic", 4: "quartic"}
PARTS = {"binomial": "chance of a catch", "positive": "positive catches", "all": "all records"}
STRESS_TESTS = {
    "without altered records": "without the records that grooming altered",
    "without influential records": "without each year's most influential record",
    "without each vessel": "without the vessel that matters most",
    "all vessels": "with all vessels",
    "another constant for zeros": "with another constant for zero catches",
    "zeros included": "with the zero catches",
    "fixed vessels": "with vessel as a fixed term",
    "effort as a term": "with effort as a term",
    "targeting without own species": "with targeting from the other species alone",
    "targeting at steady abundance": "with targeting as it would look at steady abundance",
    "a trend for each area": "with a trend for each area",
    "catch limit": "with a limit on each catch",
    "trip limit": "with a limit on each trip",
    "short lists": "with catches hidden by full lists",
    "lower bound": "with small catches hidden",
    "records with missing values": "with the records that lack a value",
    "effective hooks": "with only the hooks still fishing",
    "tactics": "with tactics from the mix of species",
    "finer places": "with a term for small squares",
    "mean catches": "with the mean in place of the geometric mean",
    "a season for each year": "with a seasonal curve for each year",
    "steps in fishing power": "with steps in vessels' fishing power",
}
PROCESS_ERROR = "Neither holds changes in catchability, for which Francis et al. (2001) add a c.v. of 0.2."


def _form(factor: Factor) -> str:
    unit = "" if factor.logged else unit_of(factor.column)
    forms = {
        "poly": DEGREES.get(int(factor.size), f"polynomial of degree {factor.size:g}"),
        "spline": f"spline of {factor.size:g} d.f.",
        "smooth": f"smooth of {factor.size:g} basis functions" if factor.size else "smooth",
        "cyclic": "cyclic smooth",
        "bins": f"bins of {factor.size:g} {unit}".strip(),
        "quantiles": f"{factor.size:g} equal groups",
    }
    return forms.get(factor.function or "", "")


def _factor_words(factor: Factor) -> str:
    name = f"log {named(factor.column)}" if factor.logged else named(factor.column)
    return f"{name} ({form})" if (form := _form(factor)) else name


def term_words(term: str) -> str:
    """Of a fixed or a random term: poly(bottom_depth_m, 3) is `bottom depth (cubic)`."""
    if "/" in term:
        return " within ".join(map(term_words, reversed(term.split("/"))))
    if term.count(":"):
        return " by ".join(map(term_words, term.split(":")))
    try:
        words = [_factor_words(factor) for factor in parse_term(term).factors]
    except SettingsError:
        return term
    return words[0] if len(words) == 1 else f"{' and '.join(words)} (smooth surface)"


def is_creep(test: str) -> bool:
    """Such a test is an assumption, which moves every index alike."""
    return test.startswith("creep of ")


def stress_words(test: str) -> str:
    if test in STRESS_TESTS:
        return STRESS_TESTS[test]
    change, _, term = test.partition(" ")
    if change == "merged":
        return f"with like levels of {term_words(term)} merged"
    if change in ("with", "without"):
        return f"{change} {term_words(term)}"
    return f"with {test} a year" if is_creep(test) else test


@dataclass(frozen=True)
class Advice:
    column: str  # of results.cpue_index
    reason: Text

    def text(self, audience: Audience = ANALYST) -> str:
        name = "vessel" if self.column == "vessel_cv" else "regression"
        return f"The {name} c.v. is advised. {written(self.reason, audience)} {PROCESS_ERROR}"


def advised_cv(index: pd.DataFrame) -> Advice:
    """`index` is a model's rows of results.cpue_index."""
    lacking = index.fishing_year[index.vessel_cv.isna()]
    if lacking.empty:
        reason = (
            f"Its median is {index.vessel_cv.median():.2f}, against {index.cv.median():.2f} for the regression c.v., "
            "which takes the records of one vessel or trip to be independent and so is usually too small."
        )
        return Advice("vessel_cv", (reason,))
    lower_bound = f"Its median is {index.cv.median():.2f}, which is a lower bound. There is no vessel c.v. for "
    where = "this fit" if len(lacking) == len(index) else Years(lacking.unique().tolist(), most=8)
    return Advice("cv", (lower_bound, where, ": it needs three known vessels in a year, and diagnostics."))
