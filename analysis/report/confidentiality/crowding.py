"""marts.crowding as it may be published. A mean times its records is a sum, so it follows the rules in rounding.py."""

import ibis
import numpy as np
import pandas as pd

from analysis.report.confidentiality.rounding import LEAST_STEP, STEP_SHARE, exposure, step_for, to_step
from analysis.stored import Reader

BY_VESSEL = "intermediate.int_crowding_vessel"
KEYS = ["period", "vessels", "measure"]
ANY = 0  # stands for a null `vessels`, which is any number
# For each measure, the column of BY_VESSEL that has each vessel's part in it.
AMOUNTS = {
    "catch_kg": "caught",
    "catch_count": "caught",
    "duration_h": "duration_h",
    "catch_kg_per_h": "caught_per_h",
    "catch_count_per_h": "caught_per_h",
    "bottom_depth_m": "tows_with_depth",
}
FINEST_STEP = 0.001
SE_DIGITS = np.array([1, 1.5, 2, 3, 5, 7, 10])


def _roughly(errors: pd.Series) -> pd.Series:
    """The nearest of 1, 1.5, 2, 3, 5, 7, 10 and so on. One large tow may make most of an s.e., and be read from it."""
    positive = errors[errors > 0].astype(float)
    power = 10 ** np.floor(np.log10(positive))
    digits = SE_DIGITS[np.searchsorted(np.sqrt(SE_DIGITS[:-1] * SE_DIGITS[1:]), positive / power)]
    return errors.mask(errors > 0, (digits * power).round(12))


def _exposed(reader: Reader, fishery: str, rows: pd.DataFrame, min_vessels: int) -> pd.DataFrame:
    """The `exposure` of the sum behind each row."""
    sums = reader.read(BY_VESSEL, fishery=fishery).fillna({"vessels": ANY})
    parts = pd.concat(sums.assign(measure=name, caught=sums[AMOUNTS[name]]) for name in rows.measure.unique())
    schema = {"period": "string", "vessels": "int64", "measure": "string", "vessel_id": "string", "caught": "float64"}
    records = ibis.memtable(parts[list(schema)].astype({"vessels": int, "caught": float}), schema=schema)
    keys = rows[KEYS].fillna({"vessels": ANY}).astype({"vessels": int})
    return keys.merge(exposure(reader, records, KEYS, min_vessels), how="left").set_axis(rows.index)


def _steps(rows: pd.DataFrame, at_stake: pd.Series) -> pd.Series:
    """The step to which each mean is rounded.

    Zero is no natural base for a depth, so each tow's is taken to put one s.d. of the fishery's depths at stake.
    """
    is_depth = rows.measure == "bottom_depth_m"
    every_tow = rows[is_depth & rows.vessels.isna() & (rows.period == "all")]
    depth_sd = (every_tow.se * np.sqrt(every_tow.tows_measured)).sum()
    at_stake = at_stake.mask(is_depth, at_stake * depth_sd)
    at_stake = at_stake.mask(rows.measure.map(AMOUNTS) == "caught", at_stake.clip(lower=LEAST_STEP / STEP_SHARE))
    return step_for(at_stake / rows.tows_measured, FINEST_STEP)


def published_crowding(reader: Reader, fishery: str, min_vessels: int) -> pd.DataFrame:
    """A fishery's means, each with its verdict. It is empty if no cell was shared, or the warehouse is an older one.

    The t statistics are left out, since they would undo the rounding.
    """
    if not reader.has(BY_VESSEL):
        return pd.DataFrame()
    rows = reader.read("marts.crowding", fishery=fishery)
    if not (rows.vessels > 1).any():
        return pd.DataFrame()
    rows = rows[rows.tows_measured > 0].sort_values(KEYS, ignore_index=True)
    verdict = pd.Series(np.where(rows.t_with_overall_se > 0, "higher", "lower"), dtype="string")
    verdict = verdict.where(rows.is_significant_with_overall_se.isin([True]), "not different")
    verdict = verdict.where(rows.is_significant_with_overall_se.notna())
    shown = rows[[*KEYS, "tows", "night_share", "tows_measured", "mean", "se"]].assign(verdict=verdict)
    if min_vessels < 2 or rows.empty:
        return shown
    exposed = _exposed(reader, fishery, rows, min_vessels)
    is_shown = exposed.is_shown.isin([True])
    step = _steps(rows, exposed.at_stake).where(is_shown)
    return shown.assign(
        mean=to_step(rows["mean"], step),
        se=_roughly(rows.se).where(is_shown),
        verdict=verdict.where(is_shown),
        mean_rounded_to=step,
    )
