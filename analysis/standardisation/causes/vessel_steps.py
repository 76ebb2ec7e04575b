"""The index with steps in single vessels' fishing power, as when they take up new gear one by one.

One vessel's step is seldom clear by itself. So the steps share one size, and each vessel's evidence for every year in
which it might have stepped is pooled with the others'.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.terms import VESSEL, YEAR
from warehouse.findings import Text, Vessels, Years, listed

STEP_SIZES = np.log([1.25, 1.4, 1.6, 2, 3])
# In log-likelihood, by how much the steps must beat none, and steps in the other direction. Gear seldom gets worse.
RISES_OVER_NONE, FALLS_OVER_NONE, OVER_OPPOSITE = 3.3, 6.0, 1.0
ROUNDS = 30


@dataclass(frozen=True)
class Steps:
    size: float  # on the log scale
    chances: np.ndarray  # that each vessel stepped in each year
    year_effects: np.ndarray
    log_likelihood: float


@dataclass(frozen=True)
class VesselYears:
    """Mean residuals, as vessels × years."""

    residual: np.ndarray
    weight: np.ndarray  # one over its variance, and 0 in a year that the vessel did not fish

    @cached_property
    def _shares(self) -> np.ndarray:
        return self.weight / self.weight.sum(axis=1, keepdims=True).clip(min=1e-300)

    def _about_own_mean(self, values: np.ndarray) -> np.ndarray:
        return values - np.sum(self._shares * values, axis=1, keepdims=True)

    @cached_property
    def _covariance(self) -> np.ndarray:
        """Of the year effects, in a model of year and vessel."""
        return np.linalg.pinv(np.diag(self.weight.sum(axis=0)) - self.weight.T @ self._shares, 1e-10, hermitian=True)

    def with_steps(self, size: float) -> Steps:
        """The fit by the EM algorithm, which also finds the chance that a vessel steps in any one year.

        The variances are scaled up to allow for the luck that a vessel's records share in a year.
        """
        share_after = self._shares[:, ::-1].cumsum(axis=1)[:, ::-1]
        is_possible = (self.weight > 0) & (share_after < 1 - 1e-9)
        information = self.weight.sum(axis=1, keepdims=True) * share_after * (1 - share_after)
        freedom = np.count_nonzero(self.weight) - self.weight.any(axis=1).sum() - self.weight.shape[1] + 1
        chances, odds, scale = np.zeros(self.weight.shape), 0.05, 1.0
        for _ in range(ROUNDS if size else 2):
            unstepped = self._about_own_mean(self.residual - size * chances.cumsum(axis=1))
            year_effects = self._covariance @ np.sum(self.weight * unstepped, axis=0)
            left = self._about_own_mean(self.residual - year_effects)
            pull = (self.weight * left)[:, ::-1].cumsum(axis=1)[:, ::-1]
            gain, squares = size * pull - size**2 * information / 2, np.sum(self.weight * left**2)
            with_step = np.where(is_possible, np.log(odds) + gain / scale, -np.inf)
            either_way = np.logaddexp(0, np.logaddexp.reduce(with_step, axis=1))
            prior_total = 1 + odds * is_possible.sum(axis=1)
            log_likelihood = np.sum(either_way - np.log(prior_total)) - (squares / scale + freedom * np.log(scale)) / 2
            chances = np.exp(with_step - either_way[:, None])
            scale = max((squares - 2 * np.sum(chances * gain)) / freedom, 1.0)
            odds = float(np.clip(odds * chances.sum() / np.sum(1 - 1 / prior_total), 1e-4, 0.3))
        return Steps(size, chances, year_effects, float(log_likelihood))


def _vessel_years(part: Part, vessels: Category) -> VesselYears | None:
    """None if few vessels fish year on year."""
    is_known, shape = vessels.codes >= 0, (len(vessels.labels), len(part.years))
    cell = (vessels.codes.astype(np.intp) * shape[1] + part.design.records.year.codes)[is_known]
    score, information = (
        np.bincount(cell, own[is_known], shape[0] * shape[1]).reshape(shape)
        for own in (part.fitted.score, part.fitted.weight)
    )
    residual = score / information.clip(min=1e-12)
    residual = residual if part.family.is_logged else np.log1p(residual.clip(min=-0.8))
    weight = information / part.estimate.dispersion
    has_enough = np.sum((weight[:, 1:] > 0) & (weight[:, :-1] > 0)) >= 2 * shape[1]
    return VesselYears(residual, weight) if has_enough else None


def with_vessel_steps(parts: Sequence[Part]) -> Iterator[Variant]:
    part = parts[-1]
    vessels, random = part.design.records.columns.get(VESSEL.text), [own.block.term for own in part.estimate.random]
    if part.family.is_chance or not isinstance(vessels, Category) or not part.estimate.dispersion:
        return
    # A term for each vessel's year has taken the steps from the residuals.
    if any({YEAR.text, VESSEL.text} <= set(columns_of([term])) for term in (*part.terms, *random)):
        return
    if not (means := _vessel_years(part, vessels)):
        return
    plain = means.with_steps(0)
    each_way = (max(map(means.with_steps, sign * STEP_SIZES), key=lambda own: own.log_likelihood) for sign in (1, -1))
    opposite, best = sorted(each_way, key=lambda own: own.log_likelihood)
    over_none = RISES_OVER_NONE if best.size > 0 else FALLS_OVER_NONE
    is_clear = best.log_likelihood > max(plain.log_likelihood + over_none, opposite.log_likelihood + OVER_OPPOSITE)
    surest = np.argsort(-best.chances.sum(axis=1).round(6), kind="stable")[
        : int(np.sum(best.chances.sum(axis=1) > 0.5))
    ]
    named: list[Text] = [
        (Vessels([str(vessels.labels[own])]), " in ", Years([part.years[best.chances[own].argmax()]])) for own in surest
    ]
    cause = (
        f"Some vessels' fishing power seems to have changed in one step, by about {np.expm1(best.size):+.0%}, as with "
        "new gear: ",
        *listed(named, 6),
        ".",
    )
    # The evidence is in the likelihoods, so the change has no error of its own to be judged by.
    change = Index(part.years, best.year_effects - plain.year_effects, np.zeros((len(part.years),) * 2))
    yield Variant(
        "steps in fishing power",
        ("With steps in single vessels' power" + ", for which there is no clear evidence" * (not is_clear),),
        Change.by(change),
        "vessel_steps" if is_clear and len(named) > 1 else "",
        "Find out what changed. Then add a term for it, from [variables] such as "
        "has_new_gear = \"vessel_id = 'ID' and fishing_year >= YEAR or ...\".",
        cause,
    )
