"""The two rules for a published catch: withhold it if too few vessels took it, and otherwise round it.

Blanks alone can be filled in by subtraction. So each catch is rounded to a step of at least a fifth of what its leading
vessels took, the leaders being one fewer than `min_vessels`. Whichever figures a reader combines to isolate so few
vessels, those figures hold all of that catch between them, so their steps add up to at least a fifth of it. That is
why no table needs to know what the others show.
"""

from collections.abc import Sequence

import ibis
import numpy as np
import pandas as pd
from ibis import _

from analysis.stored import Reader

STEP_SHARE = 0.2
LEAST_STEP = 5  # kg or fish: rounding to the unit in which catches are recorded would hide nothing


def record_catch(effort: ibis.Table) -> ibis.Column:
    """Each record's catch in marts.fishery_effort, by weight or number. An older warehouse has only weights."""
    return ibis.coalesce(effort.catch_kg, effort.catch_count) if "catch_count" in effort.columns else effort.catch_kg


def exposure(reader: Reader, records: ibis.Table, keys: Sequence[str], min_vessels: int) -> pd.DataFrame:
    """For each cell: its catch, whether it may be shown, and `at_stake`, the most that too few vessels took of it.

    `records` has the keys, `vessel_id` and `caught`. Records with no vessel could all be a leader's. A vessel that
    caught nothing hides nobody's catch, so does not count unless the cell has no catch at all.
    """
    by_vessel = records.aggregate(by=[*keys, "vessel_id"], caught=_.caught.cast("float64").sum().fill_null(0))
    is_unknown = by_vessel.vessel_id.isnull()
    ranked = by_vessel.mutate(
        is_unknown=is_unknown,
        place=1 + ibis.row_number().over(group_by=[*keys, is_unknown], order_by=by_vessel.caught.desc()),
    )
    total, vessel = ranked.caught.sum(), ranked.vessel_id
    cells = ranked.aggregate(
        by=keys,
        total=total,
        is_shown=ibis.ifelse(total > 0, vessel.count(where=ranked.caught > 0), vessel.count()) >= min_vessels,
        at_stake=ranked.caught.sum(where=ranked.is_unknown | (ranked.place < min_vessels)).fill_null(0),
    )
    return reader.frame(cells)


def step_for(at_stake: pd.Series, least: float, share: float = STEP_SHARE) -> pd.Series:
    """The step to round to: the smallest of 1, 2, 5, 10, 20, 50 and so on that is wide enough, and at least `least`."""
    needed = (share * at_stake.astype(float)).clip(lower=least)
    power = 10 ** np.floor(np.log10(needed))
    leading = (needed / power).round(9)
    return (power * np.select([leading <= 1, leading <= 2, leading <= 5], [1, 2, 5], 10)).round(12)


def to_step(values: pd.Series, step: pd.Series | float) -> pd.Series:
    """Round to the nearest multiple of `step`.

    The inner rounding keeps the order of a sum from deciding a tie, so that one catch always rounds one way.
    """
    steps = (values.astype(float) / step).round(9)
    return ((steps + 0.5).apply(np.floor) * step).round(12)


def protect(cells: pd.DataFrame, column: str, exposed: pd.DataFrame, least: float = LEAST_STEP) -> pd.DataFrame:
    """The cells with a column of catches withheld or rounded, and its steps. A cell not in `exposed` is withheld."""
    keys = [name for name in exposed if name not in ("total", "is_shown", "at_stake")]
    found = cells[keys].merge(exposed, how="left").set_axis(cells.index)
    step = step_for(found.at_stake, least).where(found.is_shown.isin([True]) & cells[column].notna())
    if column.endswith("_t"):
        step = step / 1000
    return cells.assign(**{column: to_step(cells[column], step), f"{column}_rounded_to": step})
