"""What selection and the index need from a model, whatever its family."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from analysis.standardisation.cholesky import Factorisation
from analysis.standardisation.design import Block, CrossProducts, Design
from analysis.standardisation.terms import Term

Terms = tuple[Term, ...]


@dataclass(frozen=True)
class Score:
    deviance: float
    rank: int
    aic: float
    dispersion: float
    unexplained: float  # r² is one less the ratio of this to the null model's


@dataclass(frozen=True)
class Estimate:
    columns: Factorisation
    coefficients: np.ndarray  # of the kept columns
    covariance: np.ndarray
    dispersion: float

    def block(self, term: Term) -> Block:
        return next(block for block in self.columns.blocks if block.term == term)

    def effects(self, term: Term) -> tuple[np.ndarray, np.ndarray]:
        """A term's coefficients and their covariance, with zeros for the reference level."""
        selector = self.columns.selector(self.block(term))
        return selector @ self.coefficients, selector @ self.covariance @ selector.T


class Columns:
    """The factorisation of any model's columns, found by extending that of the model one term shorter."""

    def __init__(self, design: Design) -> None:
        self.design, self.products = design, CrossProducts(design)
        self._known: dict[Terms, Factorisation] = {}

    def __call__(self, terms: Terms) -> Factorisation:
        if terms not in self._known:
            blocks = self.design.blocks(terms)
            self.products.fetch([blocks])
            shorter = self(terms[:-1]) if terms else Factorisation.of([], self.products)
            # Rival candidates are dropped, since each factor can be large.
            self._known = {known: factor for known, factor in self._known.items() if known == terms[: len(known)]}
            self._known[terms] = shorter.extended(blocks[-1], self.products)
        return self._known[terms]


class Fitter(Protocol):
    columns: Columns

    def prepare(self, models: Sequence[Terms]) -> None:
        """Fetch in one pass what scoring these models will need."""

    def score(self, terms: Terms) -> Score: ...

    def estimate(self, terms: Terms) -> Estimate: ...
