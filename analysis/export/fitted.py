"""What a model adds to its rows of marts.abundance_index: its periods, its wider c.v.s and its rate."""

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.terms import PERIODS_A_YEAR
from analysis.stored import Reader
from analysis.words import MONTHS, one_unit
from warehouse.console import say
from warehouse.errors import CpueError


def _stored(reader: Reader, rows: pd.DataFrame, by_period: bool) -> pd.DataFrame:
    """A series' rows of the model's own tables, in every year."""
    model, level = rows.model.iloc[0], rows.level.iloc[0]
    yearly = tables.CPUE_INDEX if pd.isna(level) else tables.LEVEL_INDEX
    stored = reader.results(model)(tables.SPLIT_INDEX if by_period else yearly).rename(columns={"fishing_year": "year"})
    if "level" in stored:
        stored = stored[stored.level.isna() if pd.isna(level) else stored.level == level]
    return stored


def has_periods(reader: Reader, rows: pd.DataFrame) -> bool:
    """Whether a fitted series has values by period. With `by`, only the levels have."""
    return bool(_stored(reader, rows, by_period=True).period.notna().any())


def _period_names(reader: Reader, rows: pd.DataFrame) -> tuple[list[str], list[str | None]]:
    """Each row's period, as in "quarter 1", and its calendar months if they are known."""
    count = round(1 / (rows.season_end - rows.season_start).iloc[0])
    word = next(word for word, periods in PERIODS_A_YEAR.items() if periods == count)
    first_month = reader.results(rows.model.iloc[0])(tables.SUMMARY).first_month.iloc[0]

    def months(period: int) -> str:
        first, last = (int(first_month) - 1 + month for month in ((period - 1) * 12 // count, period * 12 // count - 1))
        return " to ".join(dict.fromkeys([MONTHS[first % 12], MONTHS[last % 12]]))

    return [f"{word} {n}" for n in rows.period], [None if pd.isna(first_month) else months(n) for n in rows.period]


def with_model_columns(reader: Reader, rows: pd.DataFrame, by_period: bool) -> pd.DataFrame:
    """A fitted series with its other c.v.s, `rate` and any `vessels`. If `by_period`, it has a row for each period."""
    stored = _stored(reader, rows, by_period)
    own = ["period", "value", "cv", "season_start", "season_end"] if by_period else []
    own += [name for name in ("vessel_cv", "advised_cv", "rate", "vessels") if name in stored]
    rows = rows.drop(columns=own, errors="ignore").merge(stored[["year", *own]], on="year")
    if by_period:
        rows = rows.astype({"period": int}).sort_values(["year", "period"], ignore_index=True)
        rows["period_name"], rows["months"] = _period_names(reader, rows)
    return rows


def as_rate(reader: Reader, rows: pd.DataFrame) -> pd.DataFrame:
    """A series in natural units, with its `unit`. `rows` are all its years, so that the choice of years moves none."""
    name = rows.series.iloc[0]
    if "rate" not in rows:
        what = "a survey's stratified biomass" if (rows.origin == "survey").all() else "a loaded series"
        raise CpueError(f"{name} is {what}, so has no rate. Leave out --scale to write it in its own units.")
    if rows.rate.isna().any():
        raise CpueError(
            f"{name} has no rate. A model that is fitted in the engine has none, and nor has a fit by an earlier "
            "release, or one whose records cannot give it. Fit it again with in_engine = false, or leave out --scale."
        )
    results = reader.results(rows.model.iloc[0])
    parts, is_split = results(tables.SUMMARY), results(tables.SPLIT_INDEX)[["level", "period"]].notna().any(axis=None)
    values, gaps = rows.rate, np.log(rows.rate / rows.value)
    # Holding a column changes the chance of a catch by more in some years than in others.
    if np.ptp(gaps) > 1e-6 and len(parts) > 1 and not is_split:
        values = rows.value * np.exp(gaps.mean())
        say(f"{name} is written as its index times one number, so that its c.v.s hold. `rate` has a trend of its own.")
    elif np.ptp(gaps) > 1e-6:
        say(f"The rate of {name} is not in proportion to its index, whose c.v.s are written.")
    unit = f"{tables.catch_unit(parts)} per {one_unit(parts.per.iloc[-1])}"
    return rows.assign(value=values, unit="chance of a catch" if list(parts.family) == ["binomial"] else unit)
