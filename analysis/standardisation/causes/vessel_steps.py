"""The index with steps in single vessels' fishing power, as when they take up new gear one by one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.terms import VESSEL
from warehouse.findings import Text, Vessels, Years, listed

CLEAR_STEP = 2.5  # standard errors
FEWEST_STEPS = 3  # more in one direction than in the other
MOST_VESSELS, MOST_ROUNDS = 500, 40


@dataclass(frozen=True)
class Spells:
    """Mean residuals, with a row for each spell of a vessel at one power and a column for each year."""

    vessel: np.ndarray
    residual: np.ndarray
    weight: np.ndarray  # one over its variance, and 0 in a year outside the spell

    @cached_property
    def _shares(self) -> np.ndarray:
        return self.weight / self.weight.sum(axis=1, keepdims=True)

    def _about_own_mean(self, values: np.ndarray) -> np.ndarray:
        return values - np.sum(self._shares * values, axis=1, keepdims=True)

    @cached_property
    def covariance(self) -> np.ndarray:
        """Of the year effects, in a model of year and spell."""
        return np.linalg.pinv(np.diag(self.weight.sum(axis=0)) - self.weight.T @ self._shares, 1e-10, hermitian=True)

    @cached_property
    def year_effects(self) -> np.ndarray:
        return self.covariance @ np.sum(self.weight * self._about_own_mean(self.residual), axis=0)

    def step_scores(self) -> np.ndarray:
        """For each spell and year, the t statistic of a step in power that starts then."""
        is_after = np.triu(np.ones((self.weight.shape[1],) * 2))
        after = self._shares @ is_after.T
        by_year = self.weight[:, None, :] * (is_after - after[:, :, None])
        within = self.weight.sum(axis=1, keepdims=True) * after * (1 - after)
        information = within - np.sum(by_year @ self.covariance * by_year, axis=2)
        pull = self.weight * self._about_own_mean(self.residual - self.year_effects) @ is_after.T
        is_possible = (self.weight > 0) & (after < 1 - 1e-9) & (information > 1e-6 * within)
        return np.where(is_possible, pull / np.sqrt(information.clip(min=1e-12)), 0)

    def divided(self, spells: np.ndarray, years: np.ndarray) -> "Spells":
        """With each of these spells ending before its year, and a new one starting then."""
        is_after, weight = np.arange(self.weight.shape[1]) >= years[:, None], self.weight.copy()
        weight[spells] *= ~is_after
        every = np.append(np.arange(len(weight)), spells)
        return Spells(self.vessel[every], self.residual[every], np.vstack([weight, self.weight[spells] * is_after]))


def _spells(part: Part, vessels: Category) -> Spells | None:
    """One for each of the vessels that fished most. Weights allow for the luck that a vessel's year of records shares."""
    is_known, shape = vessels.codes >= 0, (len(vessels.labels), len(part.years))
    cell = (vessels.codes.astype(np.intp) * shape[1] + part.design.records.year.codes)[is_known]
    score, weight = (
        np.bincount(cell, own[is_known], np.prod(shape)).reshape(shape)
        for own in (part.fitted.score, part.fitted.weight)
    )
    residual = score / weight.clip(min=1e-12)
    residual = residual if part.family.is_logged else np.log1p(residual.clip(min=-0.8))
    weight = weight / part.estimate.dispersion
    is_pair = (weight[:, 1:] > 0) & (weight[:, :-1] > 0)
    if is_pair.sum() < 2 * shape[1]:
        return None
    moves = np.diff(residual)[is_pair] / np.sqrt(1 / weight[:, 1:][is_pair] + 1 / weight[:, :-1][is_pair])
    scale = max(np.median(np.abs(moves)) / 0.6745, 1)  # the median passes over the steps themselves
    kept = np.argsort(-weight.sum(axis=1), kind="stable")[: min(MOST_VESSELS, weight.any(axis=1).sum())]
    return Spells(kept, residual[kept], weight[kept] / scale**2)


def _search(spells: Spells) -> tuple[Spells, list[tuple[int, int, bool]]]:
    """Add the clearest step for as long as one is clear. Each is given as its vessel, its year and whether it rises."""
    steps = []
    for _ in range(MOST_ROUNDS):
        scores = spells.step_scores()
        years = np.abs(scores).round(6).argmax(axis=1)
        best = scores[np.arange(len(years)), years]
        chosen = np.argsort(-np.abs(best).round(6), kind="stable")[: 1 + len(best) // 50]  # several, in a large fleet
        if not len(chosen := chosen[np.abs(best[chosen]) > CLEAR_STEP]):
            break
        steps += zip(spells.vessel[chosen], years[chosen], best[chosen] > 0, strict=True)
        spells = spells.divided(chosen, years[chosen])
    return spells, steps


def with_vessel_steps(parts: Sequence[Part]) -> Iterator[Variant]:
    part = parts[-1]
    vessels, random = part.design.records.columns.get(VESSEL.text), [own.block.term for own in part.estimate.random]
    if part.family.is_chance or not isinstance(vessels, Category) or not part.estimate.dispersion:
        return
    # A term for each vessel's year has taken the steps from the residuals.
    if any({"fishing_year", VESSEL.text} <= set(columns_of([term])) for term in (*part.terms, *random)):
        return
    if not (plain := _spells(part, vessels)):
        return
    stepped, steps = _search(plain)
    change = Change.by(
        Index(part.years, stepped.year_effects - plain.year_effects, stepped.covariance - plain.covariance)
    )
    is_rise = change.in_trend < 0
    alike = [(vessel, year) for vessel, year, rises in steps if rises == is_rise]
    named: list[Text] = [
        (Vessels([str(vessels.labels[own])]), " in ", Years([part.years[year]])) for own, year in alike
    ]
    cause = f"Fishing power {'rose' if is_rise else 'fell'} in steps, as with new gear: ", *listed(named, 8), "."
    yield Variant(
        "steps in fishing power",
        ("With a step in power for each vessel that shows one",),
        change,
        "vessel_steps" if 2 * len(alike) - len(steps) >= FEWEST_STEPS else "",
        "Find out what changed. Then add a term for it, from [variables] such as "
        "has_new_gear = \"vessel_id = 'ID' and fishing_year >= YEAR or ...\".",
        cause,
    )
