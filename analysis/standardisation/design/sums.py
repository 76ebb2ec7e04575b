"""A design matrix that is never built: the blocks of any model on one set of records, and their cross-products."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import combinations_with_replacement, product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cores import for_each, in_shares
from analysis.standardisation.design.encoders import Curve, Levels, Values
from analysis.standardisation.design.factors import ArrayValues, category, encode_number, encode_surface
from analysis.standardisation.design.moments import Moment, as_matrix, plan, read_off, swapped
from analysis.standardisation.records.arrays import CHUNK, Category, Records, pieces
from analysis.standardisation.records.weights import Weights
from analysis.standardisation.settings import ALTERED
from analysis.standardisation.terms import INTERCEPT, Factor, Term
from warehouse.errors import EstimationError

JOINED_CELLS = 50_000  # a table of sums this small stays in the processor's cache
MOST_COEFFICIENTS = 5_000
MOST_KEPT_RECORDS = 1_500_000


class TooLargeError(EstimationError):
    """A term has more coefficients than can be fitted."""


def _accumulate(
    totals: Sequence[np.ndarray], tables: Sequence[Moment], chunk: Chunk, weights: np.ndarray | None
) -> None:
    """Add one chunk to each total, which is its table's width × its cells."""

    @cache
    def weighted(curves: tuple[Curve, ...]) -> np.ndarray:
        return chunk.basis(curves) if weights is None else chunk.basis(curves) * weights

    for total, table in zip(totals, tables, strict=True):
        # The weights go with the first curve, whose weighted columns then serve every table that it begins.
        first, rest = weighted(table.curves[:1]), chunk.basis(table.curves[1:])
        if not table.levels:
            total[:, 0] += (first @ rest.T).ravel()
            continue
        cells = chunk.combination(table.levels)
        columns = first if len(table.curves) < 2 else (left * right for left, right in product(first, rest))
        for row, column in zip(total, columns, strict=True):
            np.add.at(row, cells, column)


def centred_log_rate(per: str | None, centre: float, records: Records) -> np.ndarray:
    """The log of each record's catch rate less `centre`, as the one row of a basis."""
    return np.log(records.catch_rate(per))[None] - centre


def _cell_codes(block: Block, records: Records) -> np.ndarray:
    return Chunk(records).codes(block)


class Design:
    """The blocks of any model on one set of records."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._curves: dict[int, dict[Curve, np.ndarray]] | None = {} if len(records) <= MOST_KEPT_RECORDS else None
        self._encoded: dict[tuple[Factor, bool], Levels | Curve] = {}
        self._blocks: dict[tuple[Term, tuple[bool, ...]], Block] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the curves' values at the records out of a pickle."""
        return vars(self) | {"_curves": None}

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def weights(self) -> Weights:
        """The weights that the model's settings give these records."""
        return Weights.of(self.records)

    def require_records(self) -> None:
        """Raise CpueError if the records stayed in an engine."""

    @property
    def is_in_engine(self) -> bool:
        """Whether the records stayed in an engine. A value for each record is then an expression, and not an array."""
        return False

    def numbers(self, name: str) -> np.ndarray:
        """A column's value in each record."""
        return self.records.numbers(name)

    @property
    def catch(self) -> np.ndarray:
        return self.numbers("catch_kg")

    def catch_rate(self, per: str | None) -> np.ndarray:
        return self.catch / self.numbers(per) if per else self.catch

    def codes(self, levels: Levels) -> np.ndarray:
        """Each record's level in a category."""
        return levels.codes(self.records)

    def category(self, name: str) -> Category | None:
        """A column of categories, whether or not it is in the model; None if the records have no such column."""
        column = self.records.columns.get(name)
        return column if isinstance(column, Category) else None

    def values(self, factor: Factor) -> Values:
        """The summaries of a numeric factor."""
        return ArrayValues(factor, self.records)

    def where(self, keep: np.ndarray) -> "Design":
        """A new design, on some of the records."""
        return Design(self.records.where(keep))

    @property
    def keeps_curves(self) -> bool:
        """Whether there is room to keep the curves' columns between passes."""
        return self._curves is not None

    def chunk(self, rows: slice) -> Chunk:
        """One of the `chunks`."""
        return Chunk(self.records[rows], None if self._curves is None else self._curves.setdefault(rows.start, {}))

    def chunks(self) -> Iterator[tuple[slice, Chunk]]:
        """The records in pieces, each with its rows."""
        self.require_records()
        for rows in pieces(len(self), CHUNK):
            yield rows, self.chunk(rows)

    def for_each_chunk(self, work: Callable[[Chunk], np.ndarray]) -> list[np.ndarray]:
        """The result of some work on each of the `chunks`, done on every core."""
        self.require_records()
        return for_each(lambda rows: work(self.chunk(rows)), pieces(len(self), CHUNK))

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
        """A term's block. A factor is centred only if the rest of the term is among the `earlier` ones."""
        present = {other.identity for other in earlier}
        centred = tuple(term.identity - {factor} in present for factor in term.factors)
        if (term, centred) not in self._blocks:
            parts = [self.encode(factor, centre) for factor, centre in zip(term.factors, centred, strict=True)]
            levels = tuple(part for part in parts if isinstance(part, Levels))
            curves = tuple(dict.fromkeys(part for part in parts if isinstance(part, Curve)))
            block = Block(term, levels, curves)
            self._blocks[term, centred] = self._crossed(block) if len(levels) > 1 else block
        return self._blocks[term, centred]

    def levels_of(self, factor: Factor) -> Levels | None:
        """The levels of a factor that is in a fitted term; None if it is a curve, or is in no term."""
        encoded = self._encoded.get((factor, True))
        return encoded if isinstance(encoded, Levels) else None

    def encode(self, factor: Factor, centred: bool = True) -> Levels | Curve:
        """A factor's levels or curve. It is shared wherever centring makes no difference, so that its sums are too."""
        if factor.partner:  # both directions of a surface give the whole of it
            factor, centred = factor.directions[0], True
        if (factor, centred) not in self._encoded:
            encoded = self._encoded[factor, centred] = self._encoding(factor, centred)
            if isinstance(encoded, Levels) or factor.function == "poly":
                self._encoded[factor, not centred] = encoded
        return self._encoded[factor, centred]

    def _encoding(self, factor: Factor, centred: bool) -> Levels | Curve:
        if factor.partner:
            return encode_surface(factor, self.records)
        column = self.records.columns[factor.column]
        if isinstance(column, Category) and not factor.needs_number:
            return category(factor.column, column.labels)
        return encode_number(factor, self.values(factor), centred)

    def log_rate(self, per: str | None) -> tuple[Block, float]:
        """Log catch rate as one more block, and its mean, taken out so that sums of squares keep their digits."""
        centre = float(np.log(self.catch_rate(per)).mean())
        curve = Curve(1, partial(centred_log_rate, per, centre))
        return Block(Term("log catch rate", ()), curves=(curve,)), centre

    def _crossed(self, block: Block) -> Block:
        """A block of several categories, with only the combinations of levels that occur."""
        if block.cells > 10**8:
            raise TooLargeError(f"{block.term} crosses categories with far too many levels.")
        (counts,) = self.moments([Moment((), block.levels)], None)
        crossed = replace(block, occupied=np.flatnonzero(counts))
        if block.cells < max(JOINED_CELLS, 5 * crossed.cells):
            return crossed
        # Few combinations occur, as with trips within vessels, so they are better taken as one category.
        return replace(block, levels=(self._merged(crossed),))

    def _merged(self, block: Block) -> Levels:
        return Levels(block.labels, partial(_cell_codes, block))

    def moments(self, tables: Sequence[Moment], weights: np.ndarray | None) -> list[np.ndarray]:
        """Each table of sums, in one pass over the records."""

        def of_share(share: Sequence[slice]) -> list[np.ndarray]:
            totals = [np.zeros((table.width, table.cells)) for table in tables]
            for rows in share:
                _accumulate(totals, tables, self.chunk(rows), None if weights is None else weights[rows])
            return totals

        size = sum(table.width * table.cells for table in tables)
        shares = in_shares(of_share, pieces(len(self), CHUNK) if tables else [], size)
        return [sum(others, first).reshape(table.shape) for table, first, *others in zip(tables, *shares, strict=True)]

    def sums(self, pairs: Iterable[tuple[Block, Block]], weights: np.ndarray | None = None) -> list[np.ndarray]:
        """The weighted cross-products of each pair, as `as_matrix` takes them."""
        pairs = list(pairs)
        tables = self.planned(Moment.between(a, b) for a, b in pairs)
        found = self.moments(tables, weights)
        return [read_off(a, b, tables, found) for a, b in pairs]

    def planned(self, wanted: Iterable[Moment]) -> list[Moment]:
        """The tables that hold all those wanted, and are quickest to fill."""
        return plan(wanted, min(JOINED_CELLS, len(self) // 8))

    def cell_sums(self, blocks: Sequence[Block], values: np.ndarray) -> list[np.ndarray]:
        """For each of some blocks of categories, the sum of a value for each record in each of its cells."""
        return [own.ravel() for own in self.sums([(block, block) for block in blocks], 1.0 * values)]

    def predictor(self, coefficients: Mapping[Block, np.ndarray]) -> np.ndarray:
        """Each record's linear predictor from these blocks and their coefficients."""

        def of_chunk(chunk: Chunk) -> np.ndarray:
            return sum((chunk.effect(*own) for own in coefficients.items()), np.zeros(len(chunk.records)))

        return np.concatenate([np.zeros(0), *self.for_each_chunk(of_chunk)])

    def altered_counts(self) -> pd.DataFrame:
        """The number of records that grooming altered, by year and alteration."""
        column, years = self.records.columns.get(ALTERED), self.records.year
        if not isinstance(column, Category):
            return pd.DataFrame(columns=["fishing_year", ALTERED, "records"])
        altered = column.codes >= 0
        rows = {"fishing_year": years.labels[years.codes[altered]], ALTERED: column.labels[column.codes[altered]]}
        return pd.DataFrame(rows).value_counts().reset_index(name="records")

    def years_by_vessel(self) -> np.ndarray | None:
        """The number of records, as years × vessels; None if the vessels are not known."""
        vessels, years = self.records.columns.get("vessel_id"), self.records.year
        if not isinstance(vessels, Category) or not len(vessels.labels):
            return None
        shape = len(years.labels), len(vessels.labels) + 1  # the first column is for records with no vessel
        cells = years.codes.astype(np.intp) * shape[1] + vessels.codes + 1
        return np.bincount(cells, minlength=prod(shape)).reshape(shape)[:, 1:]


class CrossProducts:
    """Cross-products with the design's own weights, each fetched once."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._sums: dict[tuple[Block, Block], np.ndarray] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the sums out of a pickle, unless the records stayed in an engine and they could not be found again."""
        return vars(self) | ({"_sums": {}} if len(self.design.records) else {})

    def fetch(self, groups: Iterable[Sequence[Block]]) -> None:
        """Get every pair within each group, in one pass."""
        wanted: dict[tuple[Block, Block], None] = {}
        for blocks in groups:
            for a, b in combinations_with_replacement(blocks, 2):
                if not any(pair in known for pair in ((a, b), (b, a)) for known in (self._sums, wanted)):
                    wanted[a, b] = None
        self._sums.update(zip(wanted, self.design.sums(wanted, self.design.weights.values), strict=True))

    def sums(self, pairs: Sequence[tuple[Block, Block]]) -> list[np.ndarray]:
        """The cross-products of each pair, in the form that `Design.sums` gives."""
        self.fetch(pairs)
        return [self._sums[a, b] if (a, b) in self._sums else swapped(self._sums[b, a], b, a) for a, b in pairs]

    def within_cells(self, block: Block) -> np.ndarray:
        """A block's product with itself, as cells × width × width."""
        self.fetch([[block]])
        return self._sums[block, block].transpose(2, 0, 1)

    def __call__(self, a: Block, b: Block) -> np.ndarray:
        return as_matrix(self.sums([(a, b)])[0], a, b)
