"""A term's columns, known by its cells and its curves and built only a few records at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np

from analysis.standardisation.design.encoders import Curve, Levels
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.terms import Term


@dataclass(frozen=True, eq=False)
class Block:
    """One term's columns of the design matrix: its curves within each combination of its levels, called a cell.

    Column `cell * width + j` is curve j within that cell, and zero outside it.
    """

    term: Term
    levels: tuple[Levels, ...] = ()
    curves: tuple[Curve, ...] = ()
    occupied: np.ndarray | None = field(default=None, repr=False)  # for several categories, the combinations seen

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The number of levels in each of the term's categories."""
        return tuple(len(levels.labels) for levels in self.levels)

    @cached_property
    def cells(self) -> int:
        """The number of combinations of levels that have columns."""
        return prod(self.shape) if self.occupied is None else len(self.occupied)

    @cached_property
    def width(self) -> int:
        """The number of columns in each cell."""
        return prod(curve.width for curve in self.curves)

    @property
    def size(self) -> int:
        """The number of columns in all."""
        return self.cells * self.width

    @cached_property
    def penalties(self) -> np.ndarray:
        """The weight of each column's squared coefficient, as penalties × columns.

        In a product of curves, smooths of one number share the first penalty. A surface adds one for each direction.
        """
        widths = [curve.width for curve in self.curves]
        found, places = [np.zeros(self.width)], np.indices(widths).reshape(len(widths), self.width)
        for curve, place in zip(self.curves, places, strict=True):
            if curve.penalty is not None and curve.penalty.ndim == 1:
                found[0] += curve.penalty[place]
            elif curve.penalty is not None:
                found.extend(curve.penalty[:, place])
        return np.tile(found, self.cells)

    @cached_property
    def cell_of(self) -> np.ndarray:
        """The cell of each possible combination of levels; -1 for one that no record has."""
        assert self.occupied is not None
        cells = np.full(prod(self.shape), -1, np.int32)
        cells[self.occupied] = np.arange(self.cells)
        return cells

    @cached_property
    def places(self) -> dict[Levels, np.ndarray]:
        """Each cell's level in each category."""
        cells = np.arange(self.cells) if self.occupied is None else self.occupied
        return dict(zip(self.levels, np.unravel_index(cells, self.shape), strict=True)) if self.levels else {}

    @cached_property
    def labels(self) -> list[str]:
        """A label for each cell, with the levels of several categories joined by colons."""
        names = [[levels.labels[i] for i in place] for levels, place in self.places.items()]
        return [":".join(parts) for parts in zip(*names, strict=True)] or [""]

    @cached_property
    def column_labels(self) -> list[str]:
        """A label for each column: its cell's, and its number if the cell has several."""
        curves = [str(j + 1) if self.width > 1 else "" for j in range(self.width)]
        return [":".join(filter(None, (cell, curve))) for cell in self.labels for curve in curves]


class Chunk:
    """Some records, with each factor's codes and basis worked out at most once."""

    def __init__(self, records: Records, kept: dict[Curve, np.ndarray] | None = None) -> None:
        self.records, self._kept = records, {} if kept is None else kept
        self._codes: dict[tuple[Levels, ...], np.ndarray] = {(): np.zeros(len(records), np.intp)}
        self._bases: dict[tuple[Curve, ...], np.ndarray] = {(): np.ones((1, len(records)))}

    @classmethod
    def of_codes(cls, codes: Mapping[Levels, np.ndarray]) -> "Chunk":
        """Rows that are known only by their level in each of some categories."""
        chunk = cls(Records({str(i): own for i, own in enumerate(codes.values())}))
        chunk._codes |= {(levels,): own for levels, own in codes.items()}
        return chunk

    def combination(self, levels: tuple[Levels, ...]) -> np.ndarray:
        """Each record's place among all combinations of these categories."""
        if levels not in self._codes:
            if len(levels) == 1:
                self._codes[levels] = levels[0].codes(self.records).astype(np.intp)
            else:
                first, last = self.combination(levels[:-1]), self.combination(levels[-1:])
                self._codes[levels] = first * len(levels[-1].labels) + last
        return self._codes[levels]

    def codes(self, block: Block) -> np.ndarray:
        """Each record's cell; -1 for a combination that the fitted records lack."""
        combination = self.combination(block.levels)
        return combination if block.occupied is None else block.cell_of[combination]

    def basis(self, curves: tuple[Curve, ...]) -> np.ndarray:
        """Every product of one column from each curve, as columns × records. With no curve it is a row of ones."""
        if len(curves) == 1:
            if curves[0] not in self._kept:
                self._kept[curves[0]] = curves[0].basis(self.records)
            return self._kept[curves[0]]
        if curves not in self._bases:
            products = self.basis(curves[:-1])[:, None] * self.basis(curves[-1:])
            self._bases[curves] = products.reshape(-1, len(self.records))
        return self._bases[curves]

    def matrix(self, block: Block) -> np.ndarray:
        """The block's columns, as records × columns. A record in a cell that was never fitted is NaN."""
        count, codes = len(self.records), self.codes(block)
        dense = np.zeros((count, block.cells, block.width))
        dense[np.arange(count), codes] = self.basis(block.curves).T
        dense[codes < 0] = np.nan
        return dense.reshape(count, block.size)

    def effect(self, block: Block, coefficients: np.ndarray) -> np.ndarray:
        """The block's contribution to the linear predictor."""
        if not block.curves:
            return coefficients[self.codes(block)]
        if not block.levels:
            return coefficients @ self.basis(block.curves)
        by_cell = coefficients.reshape(block.cells, block.width)
        return np.einsum("nj,jn->n", by_cell[self.codes(block)], self.basis(block.curves))
