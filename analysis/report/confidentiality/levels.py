"""How many vessels lie behind each part of a stored model. They are counted from the marts, so no refit is needed."""

import re
from dataclasses import dataclass, replace
from functools import reduce

import ibis
import numpy as np
import pandas as pd

from analysis.report.confidentiality.rounding import exposure, record_catch
from analysis.standardisation.design.factors import ArrayValues, Levels, encode_number, values
from analysis.standardisation.diagnostics.effects import curve_bins, round_intervals
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.longitudes import on_one_scale
from analysis.standardisation.targeting.settings import MOST
from analysis.standardisation.terms import YEAR, Factor, is_label, parse_random, parse_term
from analysis.stored import Reader
from warehouse.errors import SettingsError

TARGETING_COLUMNS = ("tactic", *(f"mix_{k}" for k in range(1, MOST + 1)))


def factors_of(term: str) -> tuple[Factor, ...]:
    """The factors of a fixed or a random term."""
    if term == "intercept":
        return ()
    try:
        return parse_term(term).factors
    except SettingsError:
        return parse_random(term)[-1].factors


def _text(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _named(column: pd.Series) -> pd.Series:
    return column.map({value: _text(value) for value in column.drop_duplicates().tolist()})


def _numbers(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        return ((column - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy(float)
    return column.to_numpy(float)


def _as_fitted(factor: Factor, column: pd.Series) -> Records:
    """A column of numbers as the fit read it, which for longitudes may be on another scale."""
    return on_one_scale(Records({factor.column: _numbers(column)}))


def _levels(factor: Factor, column: pd.Series) -> pd.Series | None:
    """Each record's level, spelt as the fit spells it. None for a curve."""
    if not factor.needs_number and (is_label(factor.column) or column.dtype.kind not in "iufM"):
        return _named(column)
    if factor.function not in ("bins", "quantiles"):
        return None
    records = _as_fitted(factor, column)
    levels = encode_number(factor, ArrayValues(factor, records), True)
    assert isinstance(levels, Levels)
    return pd.Series(np.array(levels.labels, object)[levels.codes(records)], column.index)


def _points(factor: Factor, column: pd.Series) -> pd.Series:
    if is_label(factor.column):
        return _named(column)
    records = _as_fitted(factor, column)
    bins = curve_bins(values(factor, records))
    means = np.bincount(bins, records.numbers(factor.column)) / np.bincount(bins)
    return pd.Series(np.array([f"{mean:.5g}" for mean in means], object)[bins], column.index)


def _joined(sides: list[pd.Series]) -> pd.Series:
    return reduce(lambda cells, side: cells + ":" + side, sides)


def _cells(factors: tuple[Factor, ...], rows: pd.DataFrame) -> pd.Series:
    """Each record's cell of a surface or an interaction, spelt as results.term_effect spells it."""
    sides = []
    for place, factor in enumerate(factors):
        if (side := _levels(factor, rows[f"x{place}"])) is None:
            intervals = round_intervals(factor, _as_fitted(factor, rows[f"x{place}"]))
            side = pd.Series(intervals.labels[intervals.codes], rows.index)
        sides.append(side)
    return _joined(sides)


@dataclass(frozen=True)
class Support:
    """The records of one part of a model. Whatever cannot be traced to them is taken to have too few vessels."""

    reader: Reader
    records: ibis.Table  # of marts.fishery_effort
    min_vessels: int
    residuals: ibis.Table | None = None  # the part's rows of results.model_residual, if it has any

    @classmethod
    def of(
        cls, reader: Reader, model: str, fishery: str | None, part: str, has_residuals: bool, min_vessels: int
    ) -> "Support":
        """The records that have a stored residual, or failing that the core fleet's that the part could have used."""
        effort = reader.table("marts.fishery_effort")
        conditions, used = [effort.fishery == fishery, effort.is_core], None
        if has_residuals:
            residuals = reader.table("results.model_residual")
            used = residuals.filter(residuals.analysis == model, residuals.part == part)
            conditions.append(effort.event_id.isin(used.event_id))
        elif part == "positive":
            conditions.append(record_catch(effort) > 0)
        return cls(reader, effort.filter(*conditions), min_vessels, used)

    def with_targeting(self, model: str, columns: list[str]) -> "Support":
        """Only the records that the model's targeting keeps, with the `columns` that it gave them."""
        stored = self.reader.table("results.record_targeting")
        kept = stored.filter(stored.analysis == model, stored.is_kept.fill_null(True)).select("event_id", *columns)
        own = [name for name in self.records.columns if name not in columns]
        return replace(self, records=self.records.select(own).inner_join(kept, "event_id"))

    def years(self) -> pd.DataFrame:
        """The `exposure` of each year's catch, indexed by fishing year."""
        catches = self.records.select("fishing_year", "vessel_id", caught=record_catch(self.records))
        return exposure(self.reader, catches, ["fishing_year"], self.min_vessels).set_index("fishing_year")

    def open_years_at_limit(self) -> set[int]:
        """The years in which enough vessels had a catch that is known only to be at or above a bound."""
        if self.residuals is None:
            return set()
        limited = self.residuals.filter(self.residuals.censored == "above")
        records = self.records.filter(self.records.event_id.isin(limited.event_id))
        years = self.reader.frame(records.aggregate(by="fishing_year", vessels=records.vessel_id.nunique()))
        return set(years.fishing_year[years.vessels >= self.min_vessels])

    def _read(self, names: list[str]) -> pd.DataFrame:
        """The records that have all these columns, which are renamed x0, x1 and so on, since one may be vessel_id."""
        if not set(names) <= set(self.records.columns):
            return pd.DataFrame()
        columns, vessel = {f"x{place}": name for place, name in enumerate(names)}, self.records.vessel_id
        rows = self.records.select(**columns, vessel=vessel.hash(), is_known=vessel.notnull())
        return self.reader.frame(rows.drop_null(list(columns)))

    def _enough(self, rows: pd.DataFrame, levels: pd.Series) -> set[object]:
        vessels = rows.vessel[rows.is_known].groupby(levels[rows.is_known]).nunique()
        return set(vessels.index[vessels >= self.min_vessels])

    def _rows_of(self, factors: tuple[Factor, ...]) -> pd.DataFrame:
        """The records at which all these factors have a value."""
        rows = self._read([factor.column for factor in factors])
        for place, factor in enumerate(factors):
            if factor.logged and len(rows):
                rows = rows[_numbers(rows[f"x{place}"]) > 0]
        return rows

    def open_levels(self, term: str) -> set[object]:
        """The term's levels, cells or points that enough vessels fished. A whole curve is the level ''."""
        factors = factors_of(term)
        if (rows := self._rows_of(factors)).empty:
            return set()
        sides = [side for i, factor in enumerate(factors) if (side := _levels(factor, rows[f"x{i}"])) is not None]
        found = self._enough(rows, _joined(sides) if sides else pd.Series("", rows.index))
        if len(sides) == len(factors):
            return found
        return found | self._enough(rows, _points(factors[0], rows.x0) if len(factors) == 1 else _cells(factors, rows))

    def open_in_years(self, term: str, spread: pd.DataFrame) -> pd.Series:
        """For a term's rows of results.term_distribution, whether enough vessels fished that cell in that year."""
        factors = (*factors_of(term), *YEAR.factors)
        rows = self._rows_of(factors)
        cells = self._enough(rows, _cells(factors, rows)) if len(rows) else set()
        return _joined([spread.level, _named(spread.fishing_year)]).isin(cells)

    def open_lengths(self, measure: str, lengths: pd.Series) -> pd.Series:
        """Whether enough vessels made tows nearer to each of these lengths than half the gap between points."""
        rows, points = self._read([measure]), np.sort(lengths.to_numpy())
        if rows.empty or len(points) < 2:
            return pd.Series(False, lengths.index)
        tows = rows.x0.to_numpy(float)
        nearest = points[np.searchsorted((points[:-1] + points[1:]) / 2, tows)]
        is_near = np.abs(tows - nearest) <= np.diff(points).min() / 2 + 1e-9
        return lengths.isin(self._enough(rows, pd.Series(nearest, rows.index).where(is_near)))


def cell_of(levels: pd.Series, term: str, cells: set[object]) -> pd.Series:
    """A coefficient's level, less the number of the basis function that a curve adds to it."""
    if not any(factor.function in ("poly", "spline") for factor in factors_of(term)):
        return levels
    return levels.map(lambda level: level if level in cells else re.sub(r"(^|:)\d+$", "", level))
