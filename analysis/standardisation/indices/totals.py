"""An index as a total: each cell's expected catch rate times its size, summed for each year, period and level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.expected import Expected
from analysis.standardisation.indices.nesting import in_each_stratum
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import Cells, ReferenceSet
from analysis.standardisation.indices.strata import Filling, Strata
from analysis.standardisation.records.arrays import Category, Records
from warehouse.errors import EstimationError, listing


@dataclass(frozen=True)
class Totals:
    """The expected catch rates that some parts give together, by cell and by stratum, with the errors of their sums."""

    expected: Sequence[Expected]
    strata: Strata
    keep: np.ndarray  # the cells of the reference set that could be predicted
    stratum: Category  # of each cell of the reference set
    km2: np.ndarray  # of each cell that is kept
    sizes: np.ndarray  # of each stratum; zero for a period that its level never fishes

    @property
    def years(self) -> np.ndarray:
        return self.expected[0].part.years

    def _by_stratum(self, values: np.ndarray) -> np.ndarray:
        """From years × kept cells to their sums, as years × strata."""
        return np.array([self.stratum[self.keep].sums(row) for row in values])

    @cached_property
    def _predicted(self) -> np.ndarray:
        return np.prod([own.values[:, self.keep] for own in self.expected], axis=0)

    @cached_property
    def _predicted_means(self) -> np.ndarray:
        return self._by_stratum(self._predicted * self.km2) / np.where(self.sizes > 0, self.sizes, 1)

    @cached_property
    def _has_time(self) -> np.ndarray:
        return self._by_stratum(self.expected[0].has_time[:, self.keep]) > 0

    @cached_property
    def is_zero(self) -> np.ndarray:
        """For each year and stratum, whether it was fished and nothing was caught, in a model that has the zeros."""
        if (self._has_time | ~self.strata.is_open).all() or self.expected[0].part.name == "positive":
            return np.zeros(self.strata.shape, bool)
        return ~self._has_time & self.strata.was_fished & self.strata.is_open

    @cached_property
    def is_filled(self) -> np.ndarray:
        """For each year and stratum, whether its rate comes from the model of main effects."""
        return ~self._has_time & ~self.is_zero & self.strata.is_open

    @cached_property
    def _filling(self) -> Filling:
        return Filling(self.strata, self._has_time.ravel(), self.is_filled.ravel())

    @cached_property
    def means(self) -> np.ndarray:
        """The mean catch rate of each stratum, as years × strata."""
        return self._means(self._filling)

    def _means(self, filling: Filling) -> np.ndarray:
        return filling.filled((self._predicted_means * self._has_time).ravel()).reshape(self.strata.shape)

    @cached_property
    def rates(self) -> np.ndarray:
        """The catch rate of each kept cell, as years × cells."""
        stratum = self.stratum.codes[self.keep]
        return self._predicted * self.means[:, stratum] / self._predicted_means[:, stratum]

    @property
    def total(self) -> np.ndarray:
        return self.means @ self.sizes

    @property
    def shares(self) -> np.ndarray:
        """Each kept cell's share of each year's total, as years × cells."""
        return self.rates * self.km2 / self.total[:, None]

    @cached_property
    def _errors(self) -> list[Callable[[np.ndarray], np.ndarray]]:
        amounts = np.prod([own.at_estimates[:, self.keep] for own in self.expected], axis=0) * self.km2
        shares = np.zeros((len(amounts), len(self.keep)))
        shares[:, self.keep] = amounts / self._by_stratum(amounts)[:, self.stratum.codes[self.keep]]
        return [own.errors(shares * own.has_time, self.stratum) for own in self.expected]

    @cached_property
    def _of_few_trials(self) -> np.ndarray:
        """What the delta method leaves out of the variance of each time's log chance of a catch.

        It takes the fitted chance as true, so a time whose one record had a catch would seem to have no error.
        """
        if (
            not self.expected[0].part.family.is_chance
            or self.strata.shape[1] == 1
            or not self.strata.levels_have_effects
        ):
            return np.zeros(np.prod(self.strata.shape))
        counts, fished = self.strata.counts, self.strata.counts.sum(axis=0) + self.is_zero.sum(axis=0)
        chance = self.strata.catches.sum(axis=0) / fished.clip(min=1)
        return ((1 - chance) / (counts * (counts * chance + 1 - chance)).clip(min=1) * (counts > 0)).ravel()

    def covariance_of(self, combinations: np.ndarray, filling: Filling | None = None) -> np.ndarray:
        """The covariance of combinations of the logs of `means`. Each is a row, with a column for each of those."""
        filling = filling or self._filling
        known, of_filled = (
            filling.of_known(combinations),
            filling.covariance(combinations, self._predicted_means.ravel()),
        )
        return sum(own(known) for own in self._errors) + of_filled + known * self._of_few_trials @ known.T

    def _covariance_of_sums(self, amounts: np.ndarray, years: np.ndarray, filling: Filling) -> np.ndarray:
        """The covariance of the logs of some years' sums of `amounts`, which are years × strata."""
        combinations = np.zeros((len(years), *self.strata.shape))
        combinations[np.arange(len(years)), years] = amounts[years] / amounts[years].sum(axis=1, keepdims=True)
        return self.covariance_of(combinations.reshape(len(years), -1), filling)

    def of_level(self, level: int, with_errors: bool = True) -> tuple[np.ndarray, Index, np.ndarray]:
        """The places of a level's fished years, its log mean rate over its periods in each, and the filled share.

        Its empty periods are filled from its own years and periods if that can be done, so that it keeps its trend.
        """
        is_own = np.arange(self.strata.shape[1]) // len(self.strata.periods) == level
        is_fished = self.strata.counts[:, is_own].sum(axis=1) > 0
        is_filled, years = self.is_filled & is_own & is_fished[:, None], np.flatnonzero(is_fished)
        filling = Filling(self.strata, (self._has_time & is_own).ravel(), is_filled.ravel())
        filling = filling if filling.is_possible else self._filling
        amounts = self._means(filling) * self.sizes * is_own / self.sizes[is_own].sum()
        covariance = self._covariance_of_sums(amounts, years, filling) if with_errors else np.zeros((0, 0))
        rates = amounts[years].sum(axis=1)
        return (
            years,
            Index(self.years[years], np.log(rates), covariance),
            (amounts * is_filled)[years].sum(axis=1) / rates,
        )

    @cached_property
    def covariance(self) -> np.ndarray:
        """The covariance of the log totals."""
        return self._covariance_of_sums(self.means * self.sizes, np.arange(len(self.years)), self._filling)

    @property
    def index(self) -> Index:
        return Index(self.years, np.log(self.total), self.covariance).within(self.years)


@dataclass(frozen=True)
class Summation:
    """A model's totals over its reference set, whole and for each part."""

    whole: Totals
    by_part: list[Totals]
    reference: ReferenceSet
    cells: Cells  # those that could be predicted, in each period
    unpredicted_km2: float


def _check_strata(km2: np.ndarray, strata: Strata) -> None:
    """`km2` is the size of the ground that could be predicted in each stratum."""
    if not km2.any():
        raise EstimationError(
            "The model can predict for no cell of the ground. Check that any grid's columns, and any values in `at`, "
            "have the same units and levels as the records'."
        )
    if len(lacking := np.flatnonzero((km2 == 0) & strata.is_open)):
        level, period = np.divmod(lacking, len(strata.periods))
        name, labels = (strata.by, strata.levels[level]) if strata.by else (strata.period, strata.periods[period])
        raise EstimationError(
            f"The model can predict for no ground where {name} is {listing(dict.fromkeys(labels))}. Check that any "
            "grid covers it. Otherwise its records have levels of the terms that no others have: use fewer terms."
        )


def summed(parts: Sequence[Part], cells: Cells, strata: Strata | None = None, at: Records | None = None) -> Summation:
    """The totals of the parts' expected catch rates over these cells, with any columns held `at` one record's values.

    Ground of a kind where nothing was ever caught has no positive part, and adds nothing. Ground that cannot be
    predicted is left out. With periods or levels it takes the mean of its stratum, so that those still compare.
    """
    strata = strata or Strata(parts[0].design.records, parts[0].design.records)
    ground = [*cells.records.columns, *filter(None, [strata.period])]
    cells = in_each_stratum(cells.holding(at) if at else cells, parts, strata)
    reference, stratum = ReferenceSet(parts, cells, ground, list(at.columns) if at else ()), strata.of(cells.records)
    expected = [Expected(part, reference) for part in parts]
    is_known = [own.is_known & np.isfinite(own.values).all(axis=0) for own in expected]
    keep = np.all(is_known, axis=0) & (cells.km2 > 0)
    _check_strata(stratum.sums(cells.km2 * keep), strata)
    known_km2 = stratum.sums(cells.km2 * is_known[0])
    sizes = stratum.sums(cells.km2) if strata.by or strata.period else known_km2
    km2 = (cells.km2 * sizes[stratum.codes] / known_km2[stratum.codes])[keep]
    whole = Totals(expected, strata, keep, stratum, km2, sizes)
    by_part = [Totals([own], strata, keep, stratum, km2, sizes) for own in expected] if len(parts) > 1 else [whole]
    return Summation(whole, by_part, reference, cells[keep], float(cells.km2[~is_known[0]].sum()))
