"""A design whose records stay in the engine. Its columns are expressions, and its sums are found by queries."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.encoders import Curve, Levels
from analysis.standardisation.design.factors import category, encode_number
from analysis.standardisation.design.moments import Moment, plan
from analysis.standardisation.design.splines import surface
from analysis.standardisation.design.sums import Design, centred_log_rate
from analysis.standardisation.engine.expressions import NOT_HERE, Source, added
from analysis.standardisation.engine.sample import as_number
from analysis.standardisation.engine.tables import tabulate
from analysis.standardisation.engine.values import EngineValues
from analysis.standardisation.records.arrays import Category, Records, label_order, picked
from analysis.standardisation.settings import ALTERED
from analysis.standardisation.terms import YEAR, Factor, Term, is_label
from warehouse.errors import CpueError, EstimationError

UNKNOWN = ""  # as `deletion.UNKNOWN_VESSEL` is


class EngineDesign(Design):
    """A `Design` on an Ibis table. A value for each record is here an `Expression`, and not an array."""

    def __init__(self, source: Source) -> None:
        super().__init__(Records({}))
        self.source = source
        self._numbers: dict[str, Any] = {}
        self._groupings: dict[str, Levels] = {}
        self._known_levels: dict[str, int] = {}  # how many of a grouping's levels come before any UNKNOWN one
        self._codes: dict[tuple[Levels, ...], Any] = {(): source.constant(0)}
        self._bases: dict[tuple[Curve, ...], list[Any]] = {(): [1.0]}

    def __len__(self) -> int:
        return self.source.size

    @property
    def table(self) -> Any:
        if self.source.table is None:
            self.require_records()
        return self.source.table

    @property
    def is_in_engine(self) -> bool:
        return True

    def require_records(self) -> None:
        raise CpueError(NOT_HERE)

    def numbers(self, name: str) -> Any:
        if name not in self._numbers:
            self._numbers[name] = self.source.column(as_number(self.table[name]))
        return self._numbers[name]

    def codes(self, levels: Levels) -> Any:
        return self._codes[levels,]

    def combination(self, levels: tuple[Levels, ...]) -> Any:
        """Each record's place among all combinations of these categories."""
        if levels not in self._codes:
            self._codes[levels] = self.combination(levels[:-1]) * len(levels[-1].labels) + self.codes(levels[-1])
        return self._codes[levels]

    def cells(self, block: Block) -> Any:
        """Each record's cell in a block."""
        places = self.combination(block.levels)
        return places if block.occupied is None or len(block.levels) == 1 else picked(block.cell_of, places)

    def basis(self, curves: tuple[Curve, ...]) -> list[Any]:
        """Every product of one column from each curve. With no curve it is the number 1."""
        if curves not in self._bases:
            self._bases[curves] = [a * b for a in self.basis(curves[:-1]) for b in self.basis(curves[-1:])]
        return self._bases[curves]

    def where(self, keep: Any) -> "EngineDesign":
        return EngineDesign(keep.filtering())

    def _labelled(self, name: str) -> Levels:
        """A column as a category. If any value is missing, a last level that is called UNKNOWN has those records."""
        keys = self.table.select(name).distinct().to_pyarrow()[0].combine_chunks()
        found = [int(own) if isinstance(own, float) and own.is_integer() else own for own in keys.to_pylist()]
        known = [own for own in found if own is not None and own == own]
        labels = [known[i] for i in label_order(known)]
        self._known_levels[name] = len(labels)
        code_of = {label: code for code, label in enumerate(labels)}
        levels = category(name, np.array(labels + [UNKNOWN] * (len(known) < len(found)), dtype=object))
        codes = np.array([code_of.get(own, len(labels)) for own in found])
        self._codes[levels,] = self.source.column(self.table[name]).looked_up(keys, codes)
        return levels

    def grouping(self, name: str) -> Levels:
        """The levels of any column of categories, whether or not it is in the model."""
        if name not in self._groupings:
            self._groupings[name] = self._labelled(name)
        return self._groupings[name]

    def category(self, name: str) -> Category | None:
        if name not in self.table.columns:
            return None
        levels = self.grouping(name)
        count = self._known_levels[name]
        codes = np.where(self.codes(levels) < count, self.codes(levels), -1)
        return Category(codes, np.array(levels.keys[:count], dtype=object))

    def values(self, factor: Factor) -> EngineValues:
        return EngineValues(self.source, factor)

    def _encoding(self, factor: Factor, centred: bool) -> Levels | Curve:
        if factor.partner:
            return self._surface(factor)
        kind = self.table[factor.column].type()
        is_number = (kind.is_numeric() or kind.is_temporal()) and not kind.is_boolean()
        if not factor.needs_number and (is_label(factor.column) or not is_number):
            return self.grouping(factor.column)
        return self._number(factor, centred)

    def _number(self, factor: Factor, centred: bool) -> Levels | Curve:
        values = self.values(factor)
        number = encode_number(factor, values, centred)
        if isinstance(number, Levels):
            self._codes[number,] = values.intervals(number.breaks).looked_up(number.keys, np.arange(len(number.keys)))
        elif number.formula:
            self._bases[number,] = number.formula(values.x)
        return number

    def _surface(self, factor: Factor) -> Curve:
        """The whole of the surface of which this factor is one direction."""
        first, second = (self._number(own, True) for own in factor.directions)
        assert isinstance(first, Curve)
        assert isinstance(second, Curve)
        means = self.moments([Moment((first, second), ())], None)[0] / len(self)
        whole = surface(first, second, means)
        centred = [product - mean for product, mean in zip(self.basis((first, second)), means.ravel(), strict=True)]
        self._bases[whole,] = centred[-whole.width :]  # without the constant
        return whole

    def _merged(self, block: Block) -> Levels:
        merged = super()._merged(block)
        self._codes[merged,] = self.combination(block.levels).looked_up(block.occupied, np.arange(block.cells))
        return merged

    def log_rate(self, per: str | None) -> tuple[Block, float]:
        rate = np.log(self.catch_rate(per))
        centre = float(rate.mean())
        curve = Curve(1, partial(centred_log_rate, per, centre))
        self._bases[curve,] = [rate - centre]
        return Block(Term("log catch rate", ()), curves=(curve,)), centre

    def predictor(self, coefficients: Mapping[Block, np.ndarray]) -> Any:
        of_levels: Any = self.source.constant(0.0)
        of_curves = []
        for block, values in coefficients.items():
            cells = self.cells(block)
            for column, by_cell in zip(self.basis(block.curves), values.reshape(-1, block.width).T, strict=True):
                effect = picked(by_cell, cells) if block.levels else by_cell[0]
                if block.curves:
                    of_curves.append(effect * column)
                else:
                    of_levels = of_levels + effect
        return added([of_levels, *of_curves])

    def weighted_moments(
        self, wanted: Sequence[tuple[Moment, Any]], largest: Sequence[Any] = ()
    ) -> tuple[list[np.ndarray], list[float]]:
        """Each table of sums with its own weights, and the greatest value of each of the `largest`."""
        weights = {id(own): self.source.constant(1.0) if own is None else own for _, own in wanted}

        @cache
        def weighted(which: int, curves: tuple[Curve, ...]) -> list[Any]:
            if not curves:
                return [weights[which]]
            found = [a * b for a in weighted(which, curves[:-1]) for b in self.basis(curves[-1:])]
            if len(curves) == 2 and curves[0] is curves[1]:  # the product is symmetric, so half of it will do
                width = curves[0].width
                return [found[min(i, j) * width + max(i, j)] for i in range(width) for j in range(width)]
            return found

        tables = [(table.levels, weighted(id(own), table.curves)) for table, own in wanted]
        found, greatest = tabulate(self.source, tables, self.combination, largest)
        return [sums.reshape(table.shape) for sums, (table, _) in zip(found, wanted, strict=True)], greatest

    def planned(self, wanted: Iterable[Moment]) -> list[Moment]:
        """`tabulate` joins the tables, whatever their curves."""
        return plan(wanted, 0)

    def moments(self, tables: Sequence[Moment], weights: np.ndarray | None) -> list[np.ndarray]:
        return self.weighted_moments([(table, weights) for table in tables])[0]

    def altered_counts(self) -> pd.DataFrame:
        if ALTERED not in self.table.columns:
            return pd.DataFrame(columns=["fishing_year", ALTERED, "records"])
        altered = self.table.filter(self.table[ALTERED].notnull())
        return altered.group_by("fishing_year", ALTERED).aggregate(records=altered.count()).to_pandas()

    def years_by_vessel(self) -> np.ndarray | None:
        if (vessels := self.category("vessel_id")) is None or not len(vessels.labels):
            return None
        (counts,) = self.moments([Moment((), (self.grouping(YEAR.text), self.grouping("vessel_id")))], None)
        return counts[:, : len(vessels.labels)].astype(int)


def design_of_part(usable: Any, name: str, zero_catch: float | None) -> EngineDesign:
    """The design of a model's part, from the table of the records that have every value that the model needs."""
    catch = as_number(usable.catch_kg)
    table = usable.mutate(catch_kg=(catch > 0).ifelse(catch, zero_catch)) if zero_catch else usable
    table = table.filter(table.catch_kg > 0) if name == "positive" else table
    by_year = table.group_by(YEAR.text).aggregate(records=table.count(), has_catch=(table.catch_kg > 0).any())
    years = by_year.to_pandas()
    if years.has_catch.sum() < 2:
        raise EstimationError("An index needs catches in two years.")
    if not years.has_catch.all():  # such a year's index has no logarithm
        table = table.filter(table[YEAR.text].isin(years[YEAR.text][years.has_catch].tolist()))
    return EngineDesign(Source(table, int(years.records[years.has_catch].sum())))
