"""A model's terms, parts and stress tests in words, and what its advised c.v. holds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.standardisation.terms import Factor, parse_term
from analysis.words import named, unit_of
from warehouse.errors import SettingsError
from warehouse.findings import ANALYST, Audience, Technical, Text, Years, written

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
FOR_EACH_ZERO = " for each zero"
CELLS = {
    "stat_area": "statistical area",
    "subarea": "subarea",
    "square": "square of position",
    "fortnight": "fortnight",
    "month": "month",
}
PROCESS_ERROR = "It holds no change in catchability, for which Francis et al. (2001) add a c.v. of 0.2."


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


def zero_test(constant: float) -> str:
    """The name of the stress test that gives each zero this catch."""
    return f"{np.format_float_positional(constant, precision=6, fractional=False, trim='-')}{FOR_EACH_ZERO}"


def stress_words(test: str) -> str:
    if test.endswith(FOR_EACH_ZERO):
        return f"with {test}"
    if test in STRESS_TESTS:
        return STRESS_TESTS[test]
    change, _, term = test.partition(" ")
    if change == "merged":
        return f"with like levels of {term_words(term)} merged"
    if change in ("with", "without"):
        return f"{change} {term_words(term)}"
    return f"with {test} a year" if is_creep(test) else test


def advised_cvs(index: pd.DataFrame) -> pd.Series:
    """The advised c.v. of each row of an index. A fit by an earlier release has only what it would be added to."""
    return index.advised_cv.fillna(index.vessel_cv).fillna(index.cv).astype(float)


def advised_column(index: pd.DataFrame) -> str:
    """The column from which `advised_cvs` takes its values, or most of them."""
    if index.advised_cv.notna().any():
        return "advised_cv"
    return "vessel_cv" if index.vessel_cv.notna().mean() >= 0.5 else "cv"


def shared_error_sentences(shared: pd.DataFrame) -> Iterator[str]:
    """What became of each component, from a model's rows of results.shared_error."""
    for row in shared.to_dict("records"):
        subject = f"Variation by year and {row['component']}"
        if row["treatment"] == "added":
            size = f"with an s.d. of {row['sd']:.2f}" if row["sd"] >= 0.005 else "and is negligible"
            yield f"Variation by year and {CELLS[row['cells']]} is included, {size}."
        elif row["treatment"] == "in model":
            yield f"{subject} is left to the model, which has it."
        else:
            yield f"{subject} is not included, since the records cannot show it."


def cv_advice(index: pd.DataFrame, shared: pd.DataFrame, audience: Audience = ANALYST) -> str:
    """The size of the advised c.v., and what it holds. `shared` is the model's rows of results.shared_error."""
    median = f"{advised_cvs(index).median():.2f}"
    if advised_column(index) != "advised_cv":
        text: Text = (
            "This fit is by an earlier release, and has no advised c.v.",
            Technical(": fit it again. Until then the", " The"),
            " vessel c.v., or the regression c.v. where there is none, stands in for it. "
            f"Its median is {median}, and is a lower bound.",
        )
        return written(text, audience)
    advised = Technical(
        "Give an assessment the advised c.v. Its median is", "The advised c.v. for an assessment has a median of"
    )
    opening = f"{advised.written(audience)} {median}"
    if shared.empty and index.vessel_cv.notna().any():
        text = (
            f"{opening}, which is a lower bound: this fit had no residuals, so that is only its vessel c.v. ",
            Technical("Fit it with in_engine = false to allow", "It does not allow"),
            f" for errors that all vessels share. {PROCESS_ERROR}",
        )
        return written(text, audience)
    if shared.empty:
        text = (
            f"{opening}, which is a lower bound: this fit had no diagnostics, so that is only its regression c.v. ",
            Technical("Fit it with diagnostics = true to allow", "It does not allow"),
            f" for records that err together. {PROCESS_ERROR}",
        )
        return written(text, audience)
    lacking = index.fishing_year[index.vessel_cv.isna()]
    vessels: Text = ("It allows each vessel's records to err together.",)
    if len(lacking) == len(index):
        vessels = ("It cannot allow each vessel's records to err together, since that needs three known vessels.",)
    elif len(lacking):
        but = "It allows each vessel's records to err together, except where too few vessels are known, in "
        vessels = (but, Years(lacking.unique().tolist(), most=8), ".")
    against = f"{opening}, against {index.cv.median():.2f} for the regression c.v."
    return " ".join([against, written(vessels, audience), *shared_error_sentences(shared), PROCESS_ERROR])
