"""A design matrix that is never built. Each term is a block, known by its cells and its curves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np
from scipy.sparse import csc_array

from analysis.standardisation.factors import Curve, Levels, encode
from analysis.standardisation.records import Category, Records
from analysis.standardisation.terms import INTERCEPT, Factor, Term
from warehouse.errors import EstimationError

MOST_COEFFICIENTS = 5_000


class TooLargeError(EstimationError):
    """A term has more coefficients than can be fitted."""


@dataclass(frozen=True, eq=False)
class Block:
    """Column `cell * width + j` is curve j within that cell, and zero outside it."""

    term: Term
    levels: tuple[Levels, ...] = ()
    curves: tuple[Curve, ...] = ()
    occupied: np.ndarray | None = field(default=None, repr=False)  # for several categories, the combinations seen

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(levels.labels) for levels in self.levels)

    @cached_property
    def cells(self) -> int:
        return prod(self.shape) if self.occupied is None else len(self.occupied)

    @cached_property
    def width(self) -> int:
        return prod(curve.width for curve in self.curves)

    @property
    def size(self) -> int:
        return self.cells * self.width

    @cached_property
    def _cell_of(self) -> np.ndarray:
        assert self.occupied is not None
        cells = np.full(prod(self.shape), -1, np.int32)
        cells[self.occupied] = np.arange(self.cells)
        return cells

    @property
    def labels(self) -> list[str]:
        if not self.levels:
            return [""]
        places = np.unravel_index(np.arange(self.cells) if self.occupied is None else self.occupied, self.shape)
        names = [[levels.labels[i] for i in place] for levels, place in zip(self.levels, places, strict=True)]
        return [":".join(parts) for parts in zip(*names, strict=True)]

    @property
    def column_labels(self) -> list[str]:
        """A curve's columns are numbered."""
        curves = [str(j + 1) if self.width > 1 else "" for j in range(self.width)]
        return [":".join(filter(None, (cell, curve))) for cell in self.labels for curve in curves]


class Chunk:
    """Some records, with each factor's codes and basis worked out at most once."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._codes: dict[int, np.ndarray] = {}
        self._bases: dict[tuple[int, ...], np.ndarray] = {}

    def codes(self, block: Block) -> np.ndarray | None:
        """Each record's cell; -1 for a combination that the fitted records lack. None if there is one cell."""
        if not block.levels:
            return None
        if id(block) not in self._codes:
            codes = block.levels[0].codes(self.records).astype(np.intp)
            for levels in block.levels[1:]:
                codes = codes * len(levels.labels) + levels.codes(self.records)
            self._codes[id(block)] = codes if block.occupied is None else block._cell_of[codes].astype(np.intp)
        return self._codes[id(block)]

    def basis(self, curves: Sequence[Curve]) -> np.ndarray | None:
        """Every product of one column from each curve. None stands for a row of ones."""
        if not curves:
            return None
        key = tuple(map(id, curves))
        if key not in self._bases:
            if len(curves) == 1:
                self._bases[key] = curves[0].basis(self.records)
            else:
                first, last = self.basis(curves[:-1]), self.basis(curves[-1:])
                assert first is not None
                assert last is not None
                self._bases[key] = (first[:, None] * last[None]).reshape(-1, len(self.records))
        return self._bases[key]

    def sparse(self, block: Block) -> csc_array:
        """The block's columns. A record in a combination of levels that was never fitted is NaN."""
        n, codes, basis = len(self.records), self.codes(block), self.basis(block.curves)
        codes = np.zeros(n, np.intp) if codes is None else codes
        entries = np.where(codes < 0, np.nan, np.ones((1, n)) if basis is None else basis)
        places = codes.clip(min=0) * block.width + np.arange(block.width)[:, None]
        return csc_array((entries.ravel(), (np.tile(np.arange(n), block.width), places.ravel())), (n, block.size))

    def matrix(self, block: Block) -> np.ndarray:
        dense = self.sparse(block).toarray()
        return dense + 0 * dense.sum(axis=1, keepdims=True)  # spreads a NaN along its row

    def effect(self, block: Block, coefficients: np.ndarray) -> np.ndarray:
        """The block's contribution to the linear predictor."""
        codes, basis = self.codes(block), self.basis(block.curves)
        by_cell = coefficients.reshape(block.cells, block.width)
        if codes is None:
            return np.full(len(self.records), by_cell[0, 0]) if basis is None else by_cell[0] @ basis
        return by_cell[:, 0][codes] if basis is None else np.einsum("nj,jn->n", by_cell[codes], basis)


def _times(*vectors: np.ndarray | None) -> np.ndarray | None:
    present = [vector for vector in vectors if vector is not None]
    return prod(present[1:], start=present[0]) if present else None


def _accumulate(total: np.ndarray, chunk: Chunk, a: Block, b: Block, weights: np.ndarray | None) -> None:
    """Add one chunk to `total`, which is a.width × b.width × pairs of cells."""
    codes_a, codes_b = chunk.codes(a), None if b is a else chunk.codes(b)
    basis_a, basis_b = chunk.basis(a.curves), chunk.basis(b.curves)
    if codes_a is None and codes_b is None:
        ones = np.ones((1, len(chunk.records)))
        left = ones if basis_a is None else basis_a
        total[:, :, 0] += (left if weights is None else left * weights) @ (ones if basis_b is None else basis_b).T
        return
    cells = codes_a if codes_b is None else codes_b if codes_a is None else codes_a * b.cells + codes_b
    assert cells is not None
    for i in range(a.width):
        weighted = _times(weights, None if basis_a is None else basis_a[i])
        for j in range(b.width):
            values = _times(weighted, None if basis_b is None else basis_b[j])
            np.add.at(total[i, j], cells, 1.0 if values is None else values)


def as_matrix(total: np.ndarray, a: Block, b: Block) -> np.ndarray:
    """Sums by pair of curves and pair of cells, laid out as aᵀb. A block meets itself only within its cells."""
    if b is not a:
        return total.reshape(a.width, b.width, a.cells, b.cells).transpose(2, 0, 3, 1).reshape(a.size, b.size)
    matrix, cells = np.zeros((a.cells, a.width, a.cells, a.width)), np.arange(a.cells)
    matrix[cells, :, cells, :] = total.transpose(2, 0, 1)
    return matrix.reshape(a.size, a.size)


class Design:
    """The blocks of any model on one set of records."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._encoded: dict[tuple[Factor, bool], Levels | Curve] = {}
        self._blocks: dict[tuple[Term, tuple[bool, ...]], Block] = {}

    def __len__(self) -> int:
        return len(self.records)

    def chunks(self) -> Iterator[tuple[slice, Chunk]]:
        return ((rows, Chunk(records)) for rows, records in self.records.chunks())

    def blocks(self, terms: Sequence[Term]) -> list[Block]:
        """The intercept's block and one for each term."""
        model = [INTERCEPT, *terms]
        blocks = [self.block(term, model[:i]) for i, term in enumerate(model)]
        if (size := sum(block.size for block in blocks)) > MOST_COEFFICIENTS:
            largest = max(blocks, key=lambda block: block.size)
            raise TooLargeError(
                f"The model would have {size:,} coefficients, {largest.size:,} of them for {largest.term}, and the "
                f"limit is {MOST_COEFFICIENTS:,}. An identifier of events or trips is no use as a term; for other "
                "categories, group the levels or use bins()."
            )
        return blocks

    def block(self, term: Term, earlier: Sequence[Term] = (INTERCEPT,)) -> Block:
        present = {other.identity for other in earlier}
        centred = tuple(term.identity - {factor} in present for factor in term.factors)
        if (term, centred) not in self._blocks:
            parts = [self._encode(factor, centre) for factor, centre in zip(term.factors, centred, strict=True)]
            levels = tuple(part for part in parts if isinstance(part, Levels))
            curves = tuple(part for part in parts if isinstance(part, Curve))
            occupied = self._occupied(Block(term, levels)) if len(levels) > 1 else None
            self._blocks[term, centred] = Block(term, levels, curves, occupied)
        return self._blocks[term, centred]

    def _encode(self, factor: Factor, centred: bool) -> Levels | Curve:
        if (factor, centred) not in self._encoded:
            self._encoded[factor, centred] = encode(factor, self.records, centred)
        return self._encoded[factor, centred]

    def _occupied(self, block: Block) -> np.ndarray:
        if block.cells > 10**8:
            raise TooLargeError(f"{block.term} crosses categories with far too many levels.")
        seen = np.zeros(block.cells, dtype=bool)
        for _, chunk in self.chunks():
            seen[chunk.codes(block)] = True
        return np.flatnonzero(seen)

    def sums(self, pairs: Iterable[tuple[Block, Block]], weights: np.ndarray | None = None) -> list[np.ndarray]:
        """The weighted cross-products of each pair, as `as_matrix` takes them, in one pass over the records."""
        pairs = list(pairs)
        totals = [np.zeros((a.width, b.width, a.cells * (1 if b is a else b.cells))) for a, b in pairs]
        for rows, chunk in self.chunks() if pairs else ():
            for total, (a, b) in zip(totals, pairs, strict=True):
                _accumulate(total, chunk, a, b, None if weights is None else weights[rows])
        return totals

    def predictor(self, coefficients: Mapping[Block, np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self))
        for rows, chunk in self.chunks():
            for block, values in coefficients.items():
                total[rows] += chunk.effect(block, values)
        return total

    def years_by_vessel(self) -> np.ndarray | None:
        """Counts of records; None if the vessels are not known."""
        vessels, years = self.records.columns.get("vessel_id"), self.records.year
        if not isinstance(vessels, Category) or not len(vessels.labels):
            return None
        shape = len(years.labels), len(vessels.labels) + 1  # the first column is for records with no vessel
        cells = years.codes.astype(np.intp) * shape[1] + vessels.codes + 1
        return np.bincount(cells, minlength=prod(shape)).reshape(shape)[:, 1:]


class CrossProducts:
    """Unweighted cross-products, each fetched once."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._sums: dict[tuple[Block, Block], np.ndarray] = {}

    def fetch(self, groups: Iterable[Sequence[Block]]) -> None:
        """Get every pair within each group, in one pass."""
        wanted: dict[tuple[Block, Block], None] = {}
        for blocks in groups:
            for i, a in enumerate(blocks):
                for b in blocks[i:]:
                    if not any(pair in known for pair in ((a, b), (b, a)) for known in (self._sums, wanted)):
                        wanted[a, b] = None
        self._sums.update(zip(wanted, self.design.sums(wanted), strict=True))

    def __call__(self, a: Block, b: Block) -> np.ndarray:
        if (b, a) in self._sums:
            return as_matrix(self._sums[b, a], b, a).T
        if (a, b) not in self._sums:
            self.fetch([[a, b]])
        return as_matrix(self._sums[a, b], a, b)
