"""A design whose records stay in the engine. Each table of sums is one GROUP BY, through Ibis."""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import product
from operator import mul
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.encoders import Curve, Formula, Levels
from analysis.standardisation.design.factors import category, encode_number
from analysis.standardisation.design.moments import Moment
from analysis.standardisation.design.sums import Design, centred_log_rate
from analysis.standardisation.records.arrays import Records, label_order
from analysis.standardisation.records.engine import as_number
from analysis.standardisation.settings import ALTERED
from analysis.standardisation.terms import Factor, Term, is_label
from warehouse.errors import CpueError


def _value(table: Any, factor: Factor) -> Any:
    return as_number(table[factor.column]).ln() if factor.logged else as_number(table[factor.column])


def _place(factor: Factor, breaks: Sequence[float], x: Any) -> Any:
    if factor.function == "bins":
        return (x / factor.size).round(9).floor()
    return sum(((x > edge).cast("int32") for edge in breaks), (0 * x).cast("int32"))


def _row(table: Any, *aggregates: Any) -> list[Any]:
    return [
        column[0].as_py()
        for column in table.aggregate({f"a{i}": a for i, a in enumerate(aggregates)}).to_pyarrow().columns
    ]


class EngineValues:
    """The `Values` of a factor in an Ibis table. Each summary is one query."""

    def __init__(self, table: Any, factor: Factor) -> None:
        self._table, self._factor = table.select(x=_value(table, factor)), factor

    def bounds(self) -> tuple[float, float]:
        low, high = _row(self._table, self._table.x.min(), self._table.x.max())
        return low, high

    def mean(self, formula: Formula) -> float:
        return _row(self._table, formula(self._table.x).mean())[0]

    def quantiles(self, shares: np.ndarray) -> np.ndarray:
        return np.array(_row(self._table, self._table.x.quantile(shares.tolist()))[0])

    def distinct(self, most: int) -> np.ndarray:
        found = self._table.distinct()
        if _row(found, found.count())[0] <= most:
            return np.sort(found.to_pyarrow()["x"])
        return np.array(_row(found, found.x.quantile(np.linspace(0, 1, most).tolist()))[0])

    def places(self, breaks: Sequence[float]) -> np.ndarray:
        return np.sort(self._table.select(p=_place(self._factor, breaks, self._table.x)).distinct().to_pyarrow()["p"])


class EngineDesign(Design):
    """A `Design` on an Ibis table, whose sums are found by queries. It cannot take weights."""

    def __init__(self, table: Any, size: int) -> None:
        super().__init__(Records({}))
        self._table, self._size = table, size
        self._columns: dict[Curve, list[Any]] = {}
        self._keys: dict[Levels, tuple[list[Any], list[tuple[Any, ...]]]] = {}  # what to group by, and each level's key

    def __getstate__(self) -> dict[str, Any]:
        """Leave the engine's table and expressions out of a pickle. A finished fit has all the sums that it needs."""
        return vars(self) | {"_table": None, "_columns": {}, "_keys": {}}

    def __len__(self) -> int:
        return self._size

    def require_records(self) -> None:
        raise CpueError("This model was fitted in the engine, so its records are not here. Set diagnostics = true.")

    def _encoding(self, factor: Factor, centred: bool) -> Levels | Curve:
        column = self._table[factor.column]
        if not factor.needs_number and (
            is_label(factor.column)
            or not (column.type().is_numeric() or column.type().is_temporal())
            or column.type().is_boolean()
        ):
            labels = self._table.select(factor.column).distinct().to_pyarrow()[0].to_pylist()
            labels = [int(label) if isinstance(label, float) and label.is_integer() else label for label in labels]
            encoded = category(factor.column, np.array([labels[i] for i in label_order(labels)], dtype=object))
            self._keys[encoded] = [column], [(key,) for key in encoded.keys]
            return encoded
        number = encode_number(factor, EngineValues(self._table, factor), centred)
        if isinstance(number, Levels):
            self._keys[number] = (
                [_place(factor, number.breaks, _value(self._table, factor))],
                [(key,) for key in number.keys],
            )
        elif number.formula:
            self._columns[number] = number.formula(_value(self._table, factor))
        return number

    def _merged(self, block: Block) -> Levels:
        merged = super()._merged(block)
        keys = [[self._keys[levels][1][i] for i in places] for levels, places in block.places.items()]
        groups = [group for levels in block.levels for group in self._keys[levels][0]]
        self._keys[merged] = groups, [sum(parts, ()) for parts in zip(*keys, strict=True)]
        return merged

    def log_rate(self, per: str | None) -> tuple[Block, float]:
        rate = (
            as_number(self._table.catch_kg) / as_number(self._table[per]) if per else as_number(self._table.catch_kg)
        ).ln()
        centre = _row(self._table, rate.mean())[0]
        curve = Curve(1, partial(centred_log_rate, per, centre))
        self._columns[curve] = [rate - centre]
        return Block(Term("log catch rate", ()), curves=(curve,)), centre

    def _moment(self, moment: Moment) -> np.ndarray:
        keys = {
            f"k{i}_{j}": key for i, levels in enumerate(moment.levels) for j, key in enumerate(self._keys[levels][0])
        }
        names = [[f"c{curve.serial}_{j}" for j in range(curve.width)] for curve in moment.curves]
        columns = {
            name: column
            for own, curve in zip(names, moment.curves, strict=True)
            for name, column in zip(own, self._columns[curve], strict=True)
        }
        rows = self._table.select(keys | columns) if keys or columns else self._table
        sums = [
            reduce(mul, (rows[name] for name in factors)).sum() if factors else rows.count()
            for factors in product(*names)
        ]
        found = rows.aggregate({f"s{i}": total for i, total in enumerate(sums)}, by=list(keys)).to_pyarrow()
        cells: np.ndarray = np.zeros(len(found), np.intp)
        for i, levels in enumerate(moment.levels):
            groups, known = self._keys[levels]
            place = {key: code for code, key in enumerate(known)}
            seen = zip(*(found[f"k{i}_{j}"].to_pylist() for j in range(len(groups))), strict=True)
            cells = cells * len(known) + [place[key] for key in seen]
        total = np.zeros((moment.width, moment.cells))
        total[:, cells] = [found[f"s{i}"].to_numpy() for i in range(moment.width)]
        return total.reshape(moment.shape)

    def moments(self, tables: Sequence[Moment], weights: np.ndarray | None) -> list[np.ndarray]:
        assert weights is None
        return [self._moment(table) for table in tables]

    def altered_counts(self) -> pd.DataFrame:
        if ALTERED not in self._table.columns:
            return pd.DataFrame(columns=["fishing_year", ALTERED, "records"])
        altered = self._table.filter(self._table[ALTERED].notnull())
        return altered.group_by("fishing_year", ALTERED).aggregate(records=altered.count()).to_pandas()

    def years_by_vessel(self) -> np.ndarray | None:
        if "vessel_id" not in self._table.columns:
            return None
        counts = self._table.group_by("fishing_year", "vessel_id").aggregate(n=self._table.count()).to_pandas()
        wide = counts.pivot(index="fishing_year", columns="vessel_id", values="n").fillna(0)
        return wide.loc[:, wide.columns.notna()].to_numpy() if wide.columns.notna().any() else None
