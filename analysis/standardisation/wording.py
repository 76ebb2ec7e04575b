"""A model's terms, parts and stress tests in words. The result tables keep them as the settings spell them."""

from analysis.standardisation.terms import Factor, parse_term
from analysis.words import named, unit_of
from warehouse.errors import SettingsError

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
    "a trend for each area": "with a trend for each area",
}


def _form(factor: Factor) -> str:
    unit = "" if factor.logged else unit_of(factor.column)
    forms = {
        "poly": DEGREES.get(int(factor.size), f"polynomial of degree {factor.size:g}"),
        "spline": f"spline of {factor.size:g} d.f.",
        "smooth": "smooth",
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
        return _factor_words(parse_term(term).factors[0])
    except SettingsError:
        return term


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
