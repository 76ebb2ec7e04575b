"""Cross-products from as few passes as possible.

Any two blocks' cross-product is a table of sums: of a product of curves, by a set of categories. Many pairs need the
same table, or a margin of a larger one, so the tables are planned first and each pair's sums are read off them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.encoders import Curve, Levels


def _size(levels: Iterable[Levels]) -> int:
    return prod(len(one.labels) for one in levels)


@dataclass(frozen=True)
class Moment:
    """A table of sums: of a product of curves, by some categories.

    Its array has an axis for each curve and then one for each category.
    """

    curves: tuple[Curve, ...]
    levels: tuple[Levels, ...]

    @classmethod
    def between(cls, a: Block, b: Block) -> "Moment":
        """The table that holds the cross-product of two blocks."""
        return cls(
            tuple(sorted(a.curves + b.curves, key=lambda curve: curve.serial)),
            tuple(dict.fromkeys(a.levels + b.levels)),
        )

    @property
    def width(self) -> int:
        return prod(curve.width for curve in self.curves)

    @property
    def cells(self) -> int:
        return _size(self.levels)

    @property
    def shape(self) -> tuple[int, ...]:
        return *(curve.width for curve in self.curves), *(len(one.labels) for one in self.levels)

    def holds(self, other: "Moment") -> bool:
        """Whether the other table is this one, or a margin of it."""
        return self.curves == other.curves and set(other.levels) <= set(self.levels)


def plan(wanted: Iterable[Moment], most_cells: int) -> list[Moment]:
    """Tables that hold all those wanted. Two are joined while the result stays small enough to be cheap."""
    tables: list[Moment] = []
    for moment in sorted(dict.fromkeys(wanted), key=lambda moment: -moment.cells):
        if any(table.holds(moment) for table in tables):
            continue
        unions = {
            i: Moment(moment.curves, tuple(dict.fromkeys(table.levels + moment.levels)))
            for i, table in enumerate(tables)
            if table.curves == moment.curves
        }
        best = min(unions, key=lambda i: unions[i].cells, default=None)
        if best is not None and unions[best].cells <= most_cells:
            tables[best] = unions[best]
        else:
            tables.append(moment)
    return tables


def _offsets(places: dict[Levels, np.ndarray], strides: dict[Levels, int], cells: int) -> np.ndarray:
    return sum((strides[one] * place for one, place in places.items()), np.zeros(cells, np.intp))


def read_off(a: Block, b: Block, tables: Sequence[Moment], sums: Sequence[np.ndarray]) -> np.ndarray:
    """Two blocks' cross-product, from the sums of a table that holds it.

    Its shape is a.width × b.width × pairs of cells; or for a block with itself, × its cells.
    """
    wanted = Moment.between(a, b)
    table, array = min(((t, s) for t, s in zip(tables, sums, strict=True) if t.holds(wanted)), key=lambda t: t[0].cells)
    curves, kept = a.curves + b.curves, [one for one in table.levels if one in wanted.levels]
    if spare := tuple(len(curves) + i for i, one in enumerate(table.levels) if one not in kept):
        array = array.sum(axis=spare)
    order = np.argsort(np.argsort([curve.serial for curve in curves], kind="stable"))
    flat = array.transpose(*order, *range(len(curves), array.ndim)).reshape(a.width, b.width, -1)
    strides = {one: _size(kept[i + 1 :]) for i, one in enumerate(kept)}
    rows = _offsets(a.places, strides, a.cells)
    if b is a:
        return flat[:, :, rows]
    columns = _offsets({one: place for one, place in b.places.items() if one not in a.places}, strides, b.cells)
    picked = flat[:, :, (rows[:, None] + columns).ravel()]
    for one in (one for one in a.places if one in b.places):  # cells that differ in a shared category never meet
        picked *= (a.places[one][:, None] == b.places[one]).ravel()
    return picked


def as_matrix(total: np.ndarray, a: Block, b: Block) -> np.ndarray:
    """What `read_off` gives, laid out as aᵀb. A block meets itself only within its cells."""
    if b is not a:
        return total.reshape(a.width, b.width, a.cells, b.cells).transpose(2, 0, 3, 1).reshape(a.size, b.size)
    matrix, cells = np.zeros((a.cells, a.width, a.cells, a.width)), np.arange(a.cells)
    matrix[cells, :, cells, :] = total.transpose(2, 0, 1)
    return matrix.reshape(a.size, a.size)


def swapped(total: np.ndarray, a: Block, b: Block) -> np.ndarray:
    """What `read_off` gives for b and a, from what it gives for a and b."""
    return total.reshape(a.width, b.width, a.cells, b.cells).transpose(1, 0, 3, 2).reshape(b.width, a.width, -1)
