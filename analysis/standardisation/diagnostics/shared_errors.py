"""The errors that all vessels share, which no jackknife of vessels can see: an area's good year, or a good fortnight.

Each is a variance component. It adds to an index's variance in proportion to how few cells hold its records.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.residual_pairs import TINY, Groups, Pairs
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.settings import POSITION, Model
from analysis.standardisation.terms import YEAR, Term

DAY = "day_of_fishing_year"
# A term that crosses the year with one of these columns is the model's own version of the component.
COLUMNS = {"area": {"stat_area", "subarea"}, "season": {"month", "fishing_month", DAY}}
LEAST_KNOWN = 0.5  # the share of the records that must have a cell
LARGEST_AREA = 0.9  # with more of the records than this in one area, the others are too few to set against it
SQUARES_ACROSS = 5


@dataclass(frozen=True)
class Component:
    name: str  # area or season
    treatment: str  # added, in model or unknown
    cells: str | None = None  # what divides the year, if it is added
    level: np.ndarray | None = None  # each record's area or fortnight, from 1, or 0 if it is not known
    variance: float = 0.0  # on the log scale

    def added(self, value_of: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
        """The variance times the sum of the cells' squared shares, for each of `size` values of an index.

        A value none of whose records has a cell takes the median of the others.
        """
        if self.level is None or not self.variance:
            return np.zeros(size)
        is_known = (self.level > 0) & (value_of >= 0)
        value, weights = value_of[is_known], weights[is_known]
        cells = Groups.of(value, self.level[is_known])
        totals = np.bincount(value, weights, size)
        squares = np.bincount(cells.outer, cells.sums(weights) ** 2, size) / totals.clip(min=TINY) ** 2
        return self.variance * np.where(totals > 0, squares, np.median(squares[totals > 0]))


def _has_numbers(records: Records, name: str) -> bool:
    column = records.columns.get(name)
    return column is not None and not (isinstance(column, Category) and any(isinstance(x, str) for x in column.labels))


def _labelled(records: Records, *names: str) -> Iterator[tuple[str, np.ndarray]]:
    for name in names:
        if isinstance(column := records.columns.get(name), Category):
            yield name, column.codes.astype(np.intp) + 1


def _areas(records: Records) -> Iterator[tuple[str, np.ndarray]]:
    """The ways of dividing the ground, best first. Squares are sized so that five span most of the records."""
    yield from _labelled(records, "stat_area", "subarea")
    if all(_has_numbers(records, name) and not records.is_missing(name).all() for name in POSITION):
        is_known = ~(records.is_missing(POSITION[0]) | records.is_missing(POSITION[1]))
        degrees = np.array([records.numbers(name)[is_known] for name in POSITION])
        degrees[1] = (degrees[1] - degrees[1, :1] + 180) % 360  # the ground may cross the date line
        if is_known.any() and (width := np.ptp(np.quantile(degrees, [0.05, 0.95], axis=1), axis=0).max()):
            row, column = ((degrees - degrees.min(axis=1, keepdims=True)) * SQUARES_ACROSS / width).astype(np.intp)
            level = np.zeros(len(records), np.intp)
            level[is_known] = 1 + Groups.of(row, column).codes
            yield "square", level


def _seasons(records: Records) -> Iterator[tuple[str, np.ndarray]]:
    """The ways of dividing the year. The last fortnight takes the year's odd days."""
    if _has_numbers(records, DAY) and not records.is_missing(DAY).all():
        day = np.where(records.is_missing(DAY), -13, records.numbers(DAY).clip(1, 364))
        yield "fortnight", (day.astype(np.intp) + 13) // 14
    yield from _labelled(records, "month")


def _usable(ways: Iterator[tuple[str, np.ndarray]], largest: float) -> Iterator[tuple[str, np.ndarray]]:
    """Those that place enough of the records, and have less than the share `largest` of those in any one level."""
    for name, level in ways:
        known = np.bincount(level)[1:]
        if known.sum() >= LEAST_KNOWN * len(level) and known.max() < largest * known.sum():
            yield name, level


def _is_component(term: Term, name: str) -> bool:
    columns = {factor.column for factor in term.factors}
    return term.is_time and columns - {YEAR.text} <= COLUMNS[name]


def _is_in_model(model: Model, name: str) -> bool:
    if name == "area" and (model.area_weights or (model.spatial and model.spatial.yearly != "none")):
        return True
    is_fixed = any(factor.column in COLUMNS[name] for factor in model.time.factors)
    return is_fixed or all(any(_is_component(term, name) for term in model.random_in(part)) for part in model.parts)


def shared_errors(model: Model, parts: Sequence[Part], by_vessel: bool) -> list[Component]:
    """The components for area and for season. Unless `by_vessel`, the pairs are of any two records.

    Luck that outlasts a fortnight would be undercounted in fortnights, so months are taken if they add more.
    """
    own_terms = [term for term in model.random_terms if any(_is_component(term, name) for name in COLUMNS)]
    records, pairs = parts[0].design.records, Pairs(parts, by_vessel, own_terms)
    ways = {"area": islice(_usable(_areas(records), LARGEST_AREA), 1), "season": _usable(_seasons(records), 1)}
    cells, moments = {}, {}
    for name, usable in ways.items():
        if tried := {way: pairs.moment(level, with_trend=name == "area") for way, level in usable}:
            added = {way: pairs.variances([own])[0] * own.squared_shares for way, own in tried.items()}
            cells[name] = max(added, key=added.__getitem__)
            moments[name] = tried[cells[name]]
    variances = dict(zip(moments, pairs.variances(list(moments.values())), strict=True)) if moments else {}
    return [
        Component(name, "added", cells[name], moments[name].level, variances[name])
        if name in moments and not _is_in_model(model, name)
        else Component(name, "in model" if _is_in_model(model, name) else "unknown")
        for name in ways
    ]


def component_table(components: Sequence[Component]) -> pd.DataFrame:
    """The rows of results.shared_error."""
    rows = [(own.name, own.treatment, own.cells, own.variance**0.5 if own.cells else np.nan) for own in components]
    return pd.DataFrame(rows, columns=["component", "treatment", "cells", "sd"])
