"""An index in natural units: the values at which it is predicted, and the statement of them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.indices.nesting import CALENDAR
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import FLEET, ZERO, ReferenceSet, all_terms, columns_of
from analysis.standardisation.indices.totals import Summation, summed
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.longitudes import on_fitted_scale
from analysis.standardisation.settings import Model
from analysis.standardisation.summing import Summed
from warehouse.errors import EstimationError, suggestion
from warehouse.findings import Columns, Finding, caution, note, serious


def _spelt(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _stated_value(parts: Sequence[Part], name: str, value: bool | int | float | str) -> Category | np.ndarray:
    factors = [factor for term in all_terms(parts) for factor in term.factors if factor.column == name]
    column = parts[-1].design.records.columns[name]
    if isinstance(column, Category) and not all(factor.needs_number for factor in factors):
        labels = [str(label) for label in column.labels]
        if _spelt(value) not in labels:
            hint = suggestion(_spelt(value), labels)
            raise EstimationError(f"at holds {name} at {_spelt(value)}, which no record with a catch has. {hint}")
        return Category(np.array([labels.index(_spelt(value))]), column.labels)
    if isinstance(value, str | bool) or (value <= 0 and any(factor.logged for factor in factors)):
        raise EstimationError(f"at holds {name} at {value!r}, and its term needs a number, above 0 if it is logged.")
    return np.array([float(value)])


def stated(parts: Sequence[Part], model: Model) -> Records:
    """One record with the values in `at`. A column that is in no chosen term is passed over."""
    at = model.at or {}
    names = [name for name in at if name in columns_of(all_terms(parts))]
    nested = {*(CALENDAR if model.period else ()), *(name for part in parts for name in part.nested)}
    for name in nested.intersection(names):
        raise EstimationError(
            f"at cannot hold {name}, since its values differ between the periods or levels, and it is averaged within "
            "each. Take it out of `at`."
        )
    return Records({name: _stated_value(parts, name, at[name]) for name in names})


def at_stated_values(totals: Summed, at: Records) -> Summation:
    """The totals again, with the stated columns held."""
    return summed(totals.parts, totals.cells, totals.summation.whole.strata, at) if at.columns else totals.summation


def _beyond_records(reference: ReferenceSet, at: Records) -> Iterator[Finding]:
    """A warning for each stated number that is outside the range of the records, or of those that it interacts with."""
    beside_others = {name for part in reference.parts for name in reference.beyond_fished_range(part)}
    for name, value in at.columns.items():
        if isinstance(value, np.ndarray):
            seen = reference.parts[-1].design.records.numbers(name)
            is_within = seen.min() <= on_fitted_scale(name, value, seen.min(), seen.max())[0] <= seen.max()
            if not is_within or name in beside_others:
                whose = "what was fished beside a term that it interacts with" if is_within else "any record's"
                text = "The rate is predicted at a ", Columns([name]), f" of {value[0]:g}, which is beyond {whose}."
                yield caution("rate_extrapolated", *text, remedy="In `at`, give a value that was fished.")


def rate_findings(totals: Summed | None, at_stated: Summation | None, at: Records, model: Model) -> Iterator[Finding]:
    """What a reader of the rates should know. Both are None if a model that was asked for no rate has none."""
    if not totals or not at_stated:
        remedy = "Set in_engine = false, to have one." if model.in_engine else "Give `at`, to have one or the reason."
        yield note("no_rate", "The index has no rate in natural units.", remedy=remedy)
        return
    if at.columns:
        yield from _beyond_records(at_stated.reference, at)
    whole = totals.summation.whole
    if (
        model.family != "binomial"
        and (whole.total / whole.sizes.sum()).max() > 10 * whole.strata.fitted.catch_rate(model.effort).max()
    ):
        yield (serious if model.is_summed or model.is_split else note)(
            "rate_extrapolated",
            "The model's mean catch rate is far above any record's, so some of its terms are extrapolated.",
            remedy="Use fewer interactions, or smooths in place of polynomials.",
        )
    nested = dict.fromkeys(name for part in totals.parts for name in part.nested)
    if names := [name for name in nested if name not in (*CALENDAR, *model.place_columns)]:
        words = " does not link all the periods and levels, so differences between those include some of its effect."
        yield note("nested_terms", Columns(names), words)


def reference_values(summation: Summation, at: Records, model: Model) -> pd.DataFrame:
    """The rows of results.reference_value."""
    rows, reference = list[tuple[str, str, str, str | None]](), summation.reference
    for part in reference.parts:
        others = reference.treatments(part)
        for name in columns_of(term for term in all_terms([part]) if term != part.time):
            if name in at.columns:
                rows.append((part.name, name, "stated", _spelt((model.at or {})[name])))
            elif name in columns_of([part.time]) or name == model.by:
                continue
            elif name not in others:
                rows.append((part.name, name, "own records", None))
            elif others[name] is FLEET or others[name] is ZERO:
                rows.append((part.name, name, "fleet" if others[name] is FLEET else "no effect", None))
            else:
                rows.append((part.name, name, "usual", _spelt(others[name])))
    return pd.DataFrame(rows, columns=["part", "column_name", "treatment", "value"])
