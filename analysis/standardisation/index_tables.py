"""A model's indices as tables: by year, by level and year, and by level, year and period."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.diagnostics.deletion import vessel_cv
from analysis.standardisation.diagnostics.shared_errors import Component, component_table, shared_errors
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.strata import Strata
from analysis.standardisation.indices.totals import Totals
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import PERIODS_A_YEAR
from warehouse.errors import EstimationError
from warehouse.findings import Finding, Years, caution, note, serious
from warehouse.store.schema import Table

MOST_FILLED = 0.25
FEW_CATCHES, LARGE_SHARE = 5, 0.25  # a time with fewer should not give more of its year's index


@dataclass(frozen=True)
class IndexTables:
    """`parts` are without any fields. `totals` and `at_stated` are None if the records stayed in an engine."""

    model: Model
    parts: Sequence[Part]
    index: Index  # by year, after any creep
    by_vessel: pd.DataFrame  # as `without_each_vessel` gives it
    totals: Totals | None
    at_stated: Totals | None  # the same, with the columns in `at` held
    is_diagnosed: bool

    def _vessel_cv(self, matrix: np.ndarray, log_se: np.ndarray, value_of: np.ndarray) -> np.ndarray:
        return vessel_cv(self.by_vessel, self.parts, matrix, log_se, value_of)

    @cached_property
    def _yearly_vessel_cv(self) -> np.ndarray:
        last, matrix = self.parts[-1].design, self.parts[0].times.to_years(self._weights)[1]
        years = np.zeros(0, np.intp) if last.is_in_engine else last.records.year.codes.astype(np.intp)
        return self._vessel_cv(matrix, self.index.log_se, years)

    @cached_property
    def _shared(self) -> list[Component]:
        """The errors that all vessels share. A survey has none, since its design spreads its stations."""
        if not self.is_diagnosed or self.model.survey:
            return []
        return shared_errors(self.model, self.parts, by_vessel=bool(np.isnan(self._yearly_vessel_cv).mean() <= 0.5))

    def _with_advised_cv(self, frame: pd.DataFrame, value_of: np.ndarray) -> pd.DataFrame:
        """`value_of` says which row each of the first part's records bears on, or else is -1."""
        weights = self.parts[0].design.weights.times(np.ones(len(value_of))) if self._shared else np.ones(0)
        added = sum(component.added(value_of, weights, len(frame)) for component in self._shared)
        return frame.assign(advised_cv=np.hypot(frame.vessel_cv.fillna(frame.cv), np.sqrt(added)))

    @cached_property
    def _weights(self) -> np.ndarray:
        """For each time, its stratum's mean share of the yearly totals."""
        first = self.parts[0]
        if not self.totals or not self.model.is_split:
            return np.ones(len(first.times))
        shares = (self.totals.means * self.totals.sizes / self.totals.total[:, None]).mean(axis=0)
        strata, own = self.totals.strata.of(first.design.records), first.times.stratum
        return own[first.time_of_records.codes].sums((shares / strata.counts().clip(min=1))[strata.codes])[own.codes]

    @cached_property
    def _creep(self) -> np.ndarray:
        """The gain in fishing power since the first year."""
        return (1 + self.model.creep_pct / 100) ** (self.index.years - self.index.years[0])

    @cached_property
    def _rates(self) -> np.ndarray:
        """The rate in natural units, as years × strata."""
        if self.at_stated is None:
            return np.full((len(self._creep), 1), np.nan)
        rates = self.at_stated.means / self._creep[:, None]
        holds_chance = self.at_stated is not self.totals and self.parts[0].family.is_chance
        if self.model.is_split or holds_chance:
            return rates
        return np.exp(self.index.log_value + np.log(rates).mean())[:, None]  # exactly the index, in other units

    def _by_year(self) -> pd.DataFrame:
        index, first, records = self.index, self.parts[0], self.parts[0].design.records
        sizes = self.at_stated.sizes if self.at_stated else np.ones(1)
        frame = index.table().assign(records=first.counts, rate=self._rates @ sizes / sizes.sum())
        frame["vessel_cv"] = self._yearly_vessel_cv
        frame = self._with_advised_cv(frame, records.year.codes if len(records) else np.zeros(0, np.intp))
        if self.totals and self.model.is_split:
            frame["filled_share"] = (self.totals.means * self.totals.is_filled) @ self.totals.sizes / self.totals.total
        return frame

    def _support(self, strata: Strata, row_of_time: np.ndarray) -> dict[str, np.ndarray | None]:
        """Each row's records, and its known vessels with a catch. `row_of_time` is for flattened years × strata."""
        records, size = strata.fitted, row_of_time.max() + 1
        row = row_of_time[strata.times_of(records)]
        return {
            "records": np.bincount(row, minlength=size),
            "vessels": records.vessels_in(row, size, records.catch > 0),
        }

    def _joined(
        self, indices: Sequence[Index], places: Sequence[np.ndarray], row_of_time: np.ndarray, matrix: np.ndarray
    ) -> pd.DataFrame:
        """The levels' indices as one table. `matrix` takes the time effects to its rows, for the jackknife."""
        assert self.totals
        strata, crept = self.totals.strata, [index.with_creep(self.model.creep_pct) for index in indices]
        frame = pd.concat([index.table() for index in crept], ignore_index=True)
        level = np.concatenate(places) % strata.shape[1] // len(strata.periods)
        value_of = row_of_time[strata.times_of(self.parts[-1].design.records)]
        frame = frame.assign(
            level=strata.levels[level].astype(str) if strata.by else None,
            vessel_cv=self._vessel_cv(matrix, frame.log_se.to_numpy(), value_of),
            **self._support(strata, row_of_time),
        )
        return self._with_advised_cv(frame, row_of_time[strata.times_of(strata.fitted)])

    def _by_time(self, totals: Totals) -> pd.DataFrame:
        """Each level is canonical over its own times."""
        strata, indices, places = totals.strata, [], list[np.ndarray]()
        year, level, period = np.indices((strata.shape[0], len(strata.levels), len(strata.periods))).reshape(3, -1)
        for wanted in range(len(strata.levels)):
            own = np.flatnonzero((level == wanted) & (strata.counts.ravel() > 0))
            combinations = np.zeros((len(own), len(level)))
            combinations[:, own] = np.eye(len(own)) - 1 / len(own)
            log_rates = np.log(totals.means.ravel()[own])
            indices.append(
                Index(totals.years[year[own]], log_rates - log_rates.mean(), totals.covariance_of(combinations))
            )
            places.append(own)
        every, first = np.concatenate(places), self.parts[0]
        row_of_time, time = np.full(len(level), -1), np.zeros(len(level), np.intp)
        row_of_time[every] = np.arange(len(every))
        time[strata.times_of(strata.fitted)] = first.time_of_records.codes
        frame = self._joined(indices, places, row_of_time, np.eye(len(first.times))[time[every]])
        frame["rate"] = self._rates.ravel()[every]
        if self.model.period:
            number, count = strata.periods[period[every]].astype(int), PERIODS_A_YEAR[self.model.period]
            frame = frame.assign(period=number, season_start=(number - 1) / count, season_end=number / count)
        return frame

    def _by_level(self, totals: Totals) -> pd.DataFrame:
        """Each level's mean over the periods, in the years in which it was fished."""
        assert self.at_stated
        strata, first, count = totals.strata, self.parts[0], len(totals.strata.periods)
        indices, places, matrices, rates, filled = [], list[np.ndarray](), [], [], []
        row_of_time = np.full(strata.shape, -1)
        for wanted, records in enumerate(Category(strata.level_of(strata.fitted), strata.levels).groups()):
            is_own = np.arange(strata.shape[1]) // count == wanted
            years, index, filled_share = totals.of_level(wanted)
            row_of_time[np.ix_(years, is_own)] = (sum(map(len, places)) + np.arange(len(years)))[:, None]
            indices.append(index.within(index.years))
            places.append(years * strata.shape[1] + wanted * count)
            rates.append(np.exp(self.at_stated.of_level(wanted, with_errors=False)[1].log_value) / self._creep[years])
            filled.append(filled_share)
            matrices.append(np.zeros((len(years), len(first.times))))
            with suppress(EstimationError):  # only the other levels link its years
                matrices[-1] = first.times.to_years(self._weights, np.unique(first.time_of_records.codes[records]))[1]
        frame = self._joined(indices, places, row_of_time.ravel(), np.vstack(matrices))
        return frame.assign(rate=np.concatenate(rates), filled_share=np.concatenate(filled))

    @cached_property
    def frames(self) -> dict[Table, pd.DataFrame]:
        by_year = self._by_year()
        found = {tables.CPUE_INDEX: by_year.assign(**self.index.relative_to(self.model.base_year))}
        if self.totals and self.model.is_split:
            found[tables.SPLIT_INDEX] = self._by_time(self.totals)
        else:
            records = self.parts[0].design.records
            vessels = records.vessels_in(records.year.codes, len(by_year), records.catch > 0) if len(records) else None
            found[tables.SPLIT_INDEX] = by_year.assign(vessels=vessels)
        if self.totals and self.model.by:
            found[tables.LEVEL_INDEX] = self._by_level(self.totals)
        found[tables.SHARED_ERROR] = component_table(self._shared)
        return found | {tables.INDEX_COVARIANCE: self.index.covariance_table()}

    def findings(self) -> Iterator[Finding]:
        """Of times that were filled, that had no catch, or that are thin and decide a year."""
        if not self.totals or not self.model.is_split:
            return
        years, shares = self.totals.years, self.frames[tables.CPUE_INDEX].filled_share.to_numpy()
        kinds = " and ".join(filter(None, [self.model.period, "level" * bool(self.model.by)]))
        with_year = f"year{',' if ' and ' in kinds else ' and'} {kinds}"
        if self.totals.is_filled.any():
            is_high = shares > MOST_FILLED
            named = is_high if is_high.any() else shares > 0
            # A sum over space has a check of its own, of the ground that was not fished.
            yield (caution if is_high.any() and not self.model.is_summed else note)(
                "filled_times",
                f"{self.totals.is_filled.sum():,} of {len(years) * self.totals.strata.is_open.sum():,} combinations of "
                f"{with_year} have no record to fit. The yearly index fills them from main effects, which "
                "give this much of it in ",
                Years(years[named].tolist(), [f"{share:.0%}" for share in shares[named]]),
                ".",
                remedy="Narrow the fishery to what was fished throughout, or merge levels or periods.",
            )
        of_year, strata = self.totals.means * self.totals.sizes / self.totals.total[:, None], self.totals.strata
        is_thin = (strata.counts > 0) & (strata.catches < FEW_CATCHES) & strata.levels_have_effects
        odds = of_year / (1 - of_year).clip(min=1e-12)
        of_thin = (of_year * (is_thin & (odds > 2 * np.median(odds, axis=0)))).max(axis=1)
        if (is_large := of_thin > LARGE_SHARE).any():
            yield serious(
                "thin_times",
                f"One {kinds} with fewer than {FEW_CATCHES} catches gives an unusually large share of the index in ",
                Years(years[is_large].tolist(), [f"{share:.0%}" for share in of_thin[is_large]]),
                ".",
                remedy="Find it in results.split_index, and check its records. Merge levels, or use a longer period.",
            )
        if self.totals.is_zero.any():
            yield caution(
                "times_without_catch",
                f"Nothing was caught in {self.totals.is_zero.sum():,} combinations of {with_year}, in ",
                Years(years[self.totals.is_zero.any(axis=1)].tolist()),
                ". They count as zero in the yearly index, and have no value of their own.",
                remedy="The gaps hide low values. Merge levels, or use a longer period.",
            )
