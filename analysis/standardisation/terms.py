"""The term grammar. A term is parsed, never evaluated as code."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from warehouse.errors import SettingsError, suggestion

FUNCTIONS = ("log", "poly", "spline", "smooth", "cyclic", "bins", "quantiles")
LIMITS = {"poly": (1, 10), "spline": (1, 30), "quantiles": (2, 200), "smooth": (3, 100)}
NAME = r"[^\W\d]\w*"
VALUE = rf"(?:log\s*\(\s*(?P<logged>{NAME})\s*\)|(?P<column>{NAME}))"
PLAIN = re.compile(VALUE)
CALL = re.compile(
    rf"(?P<function>poly|spline|smooth|bins|quantiles|cyclic)\s*\(\s*{VALUE}\s*,\s*"
    rf"(?P<size>[0-9]{{1,9}}(?:\.[0-9]{{0,9}})?|\.[0-9]{{1,9}})\s*\)"
)
PENALISED = re.compile(rf"(?P<function>smooth|cyclic)\s*\(\s*{VALUE}\s*\)")
SURFACE = re.compile(r"smooth\s*\(([^,]+),([^,]+)\)")
GRAMMAR = (
    "A term is a column, log(x), poly(x, k), spline(x, df), smooth(x), smooth(x, k), smooth(x, y), cyclic(x), "
    "cyclic(x, period), bins(x, width), quantiles(x, k) or a:b."
)

# Numbers that are labels.
NUMBERED_CATEGORIES = {"fishing_year", "month", "stat_area", "subarea", "method", "target_species", "form_type"}


def is_label(column: str) -> bool:
    return column in NUMBERED_CATEGORIES or column.endswith("_id")


@dataclass(frozen=True)
class Factor:
    """One side of an interaction, or the whole of a main term.

    smooth(x, y) is two factors, whose function is `surface`. Each has the other's column as its `partner`.
    """

    column: str
    logged: bool = False
    function: str | None = None
    size: float = 0
    partner: tuple[str, bool] | None = None  # a column, and whether it is logged

    @property
    def directions(self) -> list["Factor"]:
        """The two factors of its surface, in the same order from either."""
        assert self.partner
        first, second = sorted([(self.column, self.logged), self.partner])
        return _surface(first, second)

    @property
    def needs_number(self) -> bool:
        return self.logged or self.function is not None

    @property
    def value_name(self) -> str:
        return f"log({self.column})" if self.logged else self.column


def _surface(first: tuple[str, bool], second: tuple[str, bool]) -> list[Factor]:
    return [Factor(*first, "surface", partner=second), Factor(*second, "surface", partner=first)]


@dataclass(frozen=True)
class Term:
    """Terms are equal if they have the same factors, however they are spelt or ordered."""

    text: str = field(compare=False)
    factors: tuple[Factor, ...] = field(compare=False)
    identity: frozenset[Factor] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "identity", frozenset(self.factors))

    def __str__(self) -> str:
        return self.text

    @property
    def order(self) -> int:
        """The number of main terms that it crosses. A surface is one."""
        return len(self.factors) - sum(factor.function == "surface" for factor in self.factors) // 2

    @property
    def is_main(self) -> bool:
        return self.order == 1

    @property
    def is_smooth(self) -> bool:
        return any(factor.function in ("smooth", "cyclic", "surface") for factor in self.factors)

    @property
    def is_time(self) -> bool:
        """Whether it uses the year. Among a model's fixed terms only its time effect does."""
        return any(factor.column == "fishing_year" for factor in self.factors)

    def by(self, other: "Term") -> "Term":
        return Term(f"{self}:{other}", self.factors + other.factors)


INTERCEPT = Term("intercept", ())
YEAR = Term("fishing_year", (Factor("fishing_year"),))
VESSEL = Term("vessel_id", (Factor("vessel_id"),))

PERIODS_A_YEAR = {"half": 2, "quarter": 4, "month": 12}


def crossing(*columns: str | None) -> Term:
    """The term with an effect for each combination of these categories. Any that is None is passed over."""
    names = [name for name in columns if name]
    return Term(":".join(names), tuple(map(Factor, names))) if names else INTERCEPT


def time_among(terms: Iterable[Term]) -> Term:
    """The time effect among a model's fixed terms."""
    return next(term for term in terms if term.is_time)


def strata_of(time: Term) -> Term:
    """The term for a time effect's periods and levels, without its years. For year alone that is the intercept."""
    return crossing(*(factor.column for factor in time.factors if factor not in YEAR.factors))


def is_time_text(text: str) -> bool:
    """Whether a fixed term, as a result table spells it, is the model's time effect."""
    return text.split(":")[0].strip() == YEAR.text


def _factor(text: str, term: str) -> Factor:
    match = CALL.fullmatch(text) or PENALISED.fullmatch(text) or PLAIN.fullmatch(text)
    if not match:
        unknown = [name for name in re.findall(rf"({NAME})\s*\(", text) if name not in FUNCTIONS]
        hint = f" There is no function '{unknown[0]}'. {suggestion(unknown[0], FUNCTIONS)}" if unknown else ""
        raise SettingsError(f"'{term}' is not a term.{hint} {GRAMMAR}")
    parts = match.groupdict()
    function, size = parts.get("function"), float(parts.get("size") or 0)
    if function in LIMITS and parts.get("size"):
        low, high = LIMITS[function]
        if not (size.is_integer() and low <= size <= high):
            raise SettingsError(f"in '{term}', {function} takes a whole number from {low} to {high}.")
    elif function == "bins" and size == 0:
        raise SettingsError(f"in '{term}', the width of a bin must be more than 0.")
    elif function == "cyclic" and parts.get("size") and size == 0:
        raise SettingsError(f"in '{term}', the period must be more than 0.")
    return Factor(parts["logged"] or parts["column"], bool(parts["logged"]), function, size)


def _factors(text: str, term: str) -> list[Factor]:
    """Those of one side of a term: two for a surface, and otherwise one."""
    surface = SURFACE.fullmatch(text)
    if not surface or not all(PLAIN.fullmatch(value.strip()) for value in surface.groups()):
        return [_factor(text, term)]
    x, y = (_factor(value.strip(), term) for value in surface.groups())
    if x.column == y.column:
        raise SettingsError(f"in '{term}', smooth(x, y) takes two different columns. For a curve, use smooth(x).")
    return _surface((x.column, x.logged), (y.column, y.logged))


def parse_term(text: str) -> Term:
    term = Term(text, tuple(factor for part in text.split(":") for factor in _factors(part.strip(), text)))
    if len(term.identity) < len(term.factors):
        raise SettingsError(f"'{text}' crosses a term with itself. For a curve, use poly(x, 2).")
    if term != YEAR and term.is_time:
        raise SettingsError(
            f"'{text}' is confounded with the year effect, which is the index. Remove it. For an index for each area, "
            "set `by`; for each quarter or month, `period`; and to sum areas' own trends, area_weights or spatial."
        )
    return term


def parse_random(text: str) -> list[Term]:
    """`a/b` is a, and b within a. `a:b` is one intercept for each combination."""
    if not re.fullmatch(rf"\s*{NAME}\s*(?:[/:]\s*{NAME}\s*)*", text):
        raise SettingsError(f"'{text}' is not a random term. Write a column, a/b for b nested in a, or a:b.")
    steps = [step.strip() for step in text.split("/")]
    names = ["/".join(steps[: i + 1]) for i in range(len(steps))]
    terms = [Term(name, tuple(Factor(part.strip()) for part in re.split("[/:]", name))) for name in names]
    if YEAR in terms:
        raise SettingsError(f"'{text}' makes year random, but year is the index. Write fishing_year:x for x by year.")
    return terms
