"""A Cholesky factor of XᵀX that grows one block at a time, leaving out aliased columns."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, lu, solve_triangular
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.moments import as_matrix
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import CrossProducts, Design

# A column is aliased if the columns before it leave less than this share of its sum of squares.
ALIASED = 1e-9
MANY_LEVELS = 1_000  # a category with more is never factorised whole: see `Root`

Sums = Callable[[Sequence[tuple[Block, Block]]], Sequence[np.ndarray]]  # as `Design.sums` gives them
Products = tuple[np.ndarray, np.ndarray]  # XᵀWX, as `Layout.cross_products` gives it


def pivoted(left_over: np.ndarray, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns that are not aliased, and their lower factor. `squares` is the diagonal before any elimination."""
    scale = np.sqrt(np.where(squares > 0, squares, 1.0))
    left_over /= scale
    left_over /= scale[:, None]
    if left_over.diagonal().max() <= ALIASED:  # LAPACK does not apply its tolerance to the first pivot
        return np.zeros(0, np.intp), np.zeros((0, 0))
    factor, order, rank, _ = dpstrf(left_over.T, tol=ALIASED, lower=1, overwrite_a=1)
    kept = order[:rank].astype(np.intp) - 1
    return kept, np.tril(factor[:rank, :rank]) * scale[kept, None]


@dataclass(frozen=True)
class Layout:
    """Where each block's columns lie in a model's vector of coefficients, once aliased ones are left out."""

    blocks: tuple[Block, ...]
    kept: tuple[np.ndarray, ...]  # each block's columns that are not aliased

    @property
    def large(self) -> Block | None:
        """Any category that has so many levels that its square of XᵀWX is kept only as a diagonal."""
        return None

    @cached_property
    def rank(self) -> int:
        """The number of coefficients."""
        return sum(map(len, self.kept))

    @cached_property
    def places(self) -> dict[Block, slice]:
        """The positions of each block's coefficients."""
        ends = np.cumsum([len(kept) for kept in self.kept])
        return {b: slice(end - len(kept), end) for b, kept, end in zip(self.blocks, self.kept, ends, strict=True)}

    @cached_property
    def place_of(self) -> dict[Block, np.ndarray]:
        """For each column of a block, its place among those kept; -1 if it is aliased."""
        found = {block: np.full(block.size, -1) for block in self.blocks}
        for block, kept in zip(self.blocks, self.kept, strict=True):
            found[block][kept] = np.arange(self.places[block].start, self.places[block].stop)
        return found

    def spread(self, vector: np.ndarray) -> dict[Block, np.ndarray]:
        """A vector over the kept columns as one for each block, with zeros for those aliased."""
        then_zero = np.append(vector, 0.0)  # which the place -1 picks
        return {block: then_zero[places] for block, places in self.place_of.items()}

    def gather(self, parts: Mapping[Block, np.ndarray]) -> np.ndarray:
        """The reverse of `spread`. A block that is not among the `parts` has zeros."""
        return np.concatenate(
            [parts.get(block, np.zeros(block.size))[kept] for block, kept in zip(self.blocks, self.kept, strict=True)]
        )

    def selector(self, block: Block) -> csr_array:
        """The matrix that takes the kept coefficients to all of one block's."""
        kept = self.kept[self.blocks.index(block)]
        return csr_array((np.ones(len(kept)), (kept, self.place_of[block][kept])), (block.size, self.rank))

    def rows(self, chunk: Chunk) -> np.ndarray:
        """The dense design matrix of a few records."""
        return np.hstack([chunk.matrix(block)[:, kept] for block, kept in zip(self.blocks, self.kept, strict=True)])

    def predictor(self, design: Design, coefficients: np.ndarray) -> np.ndarray:
        """X times a value for each kept column."""
        return design.predictor(self.spread(coefficients))

    def column_sums(self, sums: Sums) -> np.ndarray:
        """Xᵀw, from a source of its blocks' sums with those weights."""
        found = sums([(block, self.blocks[0]) for block in self.blocks])
        return np.concatenate([total[:, 0].T.ravel()[kept] for total, kept in zip(found, self.kept, strict=True)])

    def cross_products(self, sums: Sums, large: Block | None = None) -> Products:
        """XᵀWX, from a source of its blocks' sums: the diagonal of the `large` block, and the columns of the others.

        A category's levels meet each other only on the diagonal, so a `large` one need not take a square of zeros.
        """
        kept = dict(zip(self.blocks, self.kept, strict=True))
        others = {block: own for block, own in kept.items() if block is not large}
        rest, pairs = Layout(tuple(others), tuple(others.values())), list(combinations_with_replacement(self.blocks, 2))
        diagonal, columns = np.zeros(0), np.empty((self.rank, rest.rank))
        for (a, b), total in zip(pairs, sums(pairs), strict=True):
            if a is b is large:
                diagonal = total.ravel()[kept[a]]
                continue
            part = as_matrix(total, a, b)[np.ix_(kept[a], kept[b])]
            if b is not large:
                columns[self.places[a], rest.places[b]] = part
            if a is not large:
                columns[self.places[b], rest.places[a]] = part.T
        return diagonal, columns


@dataclass(frozen=True)
class Factorisation(Layout):
    """A model's layout, with the Cholesky factor of its XᵀX."""

    root: Root

    @classmethod
    def of(cls, blocks: Sequence[Block], products: CrossProducts) -> "Factorisation":
        """The factorisation of these blocks. Where columns are aliased, the later block gives way."""
        factorisation = cls((), (), Root(slice(0, 0), np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0))))
        for block in blocks:
            factorisation = factorisation.extended(block, products)
        return factorisation

    def against(self, block: Block, products: CrossProducts) -> np.ndarray:
        """Xᵀ times the block's columns."""
        rows = [products(own, block)[kept] for own, kept in zip(self.blocks, self.kept, strict=True)]
        return np.vstack([np.zeros((0, block.size)), *rows])

    @property
    def large(self) -> Block | None:
        return next((block for block in self.blocks if self.places[block] == self.root.levels), None)

    def for_root(self, products: Products) -> tuple[slice, np.ndarray, np.ndarray, np.ndarray]:
        """XᵀWX, as `Root.of` takes it."""
        diagonal, columns = products
        return self.root.levels, diagonal, columns[self.root.levels], columns[self.root.others]

    def _with_many_levels(self, block: Block, products: CrossProducts) -> "Factorisation":
        """Finds the combinations of these columns that the levels can make, and leaves out one level for each."""
        counts, gram = products.within_cells(block).ravel(), self.root.among_others()
        with_levels = self.against(block, products).T
        crossed = with_levels / np.sqrt(np.where(counts > 0, counts, 1))[:, None]
        left = gram - crossed.T @ crossed
        free, corner = pivoted(left.copy(), gram.diagonal())
        made = np.setdiff1d(np.arange(self.rank), free)
        combinations = crossed[:, made] - crossed[:, free] @ cho_solve((corner, True), left[np.ix_(free, made)])
        # Elimination takes one level as the pivot of each combination. The intercept is always among them.
        is_pivot = lu(combinations, p_indices=True)[0] < len(made)
        kept = np.flatnonzero((counts > 0) & ~is_pivot)
        root = Root.of(slice(self.rank, self.rank + len(kept)), counts[kept], with_levels[kept], gram)
        return Factorisation((*self.blocks, block), (*self.kept, kept), root)

    def extended(self, block: Block, products: CrossProducts, is_penalised: bool = False) -> "Factorisation":
        """The factorisation with one more block, less its aliased columns.

        A penalty settles what the records cannot, so if the fit `is_penalised`, a smooth that adds anything keeps all
        its columns. The factor is then of XᵀX with a ridge on those, and serves only to find what is aliased.
        """
        if not block.curves and block.size > max(MANY_LEVELS, self.rank) and self.rank and not len(self.root.scale):
            with suppress(LinAlgError):  # columns that are all but aliased need the slower way
                return self._with_many_levels(block, products)
        (shared, explained), own = self.root.explain(self.against(block, products)), products(block, block)
        kept, corner = pivoted(own - explained, own.diagonal())
        if is_penalised and len(kept) and block.penalties.any():
            own = own + np.diag(block.penalties.any(axis=0) * own.diagonal().mean())
            kept, corner = pivoted(own - explained, own.diagonal())
        return Factorisation((*self.blocks, block), (*self.kept, kept), self.root.bordered(shared[:, kept], corner))

    def explains_with(self, block: Block, response: Block, products: CrossProducts) -> tuple[int, float]:
        """The rank and the explained sum of squares with `block` added, without factorising the block as a whole.

        Its cells do not overlap, so it is taken out of the other columns one cell at a time. That costs in proportion
        to its size, where `extended` costs the cube.
        """
        within = products.within_cells(block)
        scale = np.sqrt(np.einsum("cii->ci", within)).clip(min=1e-150)
        values, vectors = np.linalg.eigh(within / scale[:, :, None] / scale[:, None, :])
        whitening = vectors / scale[:, :, None] * np.where(values > ALIASED, values, np.inf)[:, None, :] ** -0.5
        crossed = np.vstack([self.against(block, products), products(response, block)]).T.reshape(
            block.cells, block.width, -1
        )
        taken = (whitening.transpose(0, 2, 1) @ crossed).reshape(block.size, -1)
        shared = taken.T @ taken
        _, gram = self.cross_products(products.sums)
        kept, corner = pivoted(gram - shared[:-1, :-1], gram.diagonal())
        left = (self.against(response, products)[:, 0] - shared[:-1, -1])[kept]
        whitened = solve_triangular(corner, left, lower=True, check_finite=False)
        return int((values > ALIASED).sum()) + len(kept), float(shared[-1, -1] + whitened @ whitened)
