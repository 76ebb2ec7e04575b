"""The two rules for a published catch: withhold it if too few vessels took it, and otherwise round it.

Blanks alone can be filled in by subtraction. So each catch is rounded to a step of at least a fifth of what its leading
vessels took, the leaders being one fewer than `min_vessels`. Whichever figures a reader combines to isolate so few
vessels, those figures hold all of that catch between them, so their steps add up to at least a fifth of it. That is
why no table needs to know what the others show.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from warehouse.store.schema import existing_columns

STEP_SHARE = 0.2
LEAST_STEP = 5  # kg or fish: rounding to the unit in which catches are recorded would hide nothing


def caught_column(con: DuckDBPyConnection) -> str:
    """SQL for a record's catch in marts.fishery_effort. An older warehouse has only weights."""
    has_counts = "catch_count" in existing_columns(con, "marts", "fishery_effort")
    return "coalesce(catch_kg, catch_count)" if has_counts else "catch_kg"


def exposure(
    con: DuckDBPyConnection, records: str, parameters: Sequence[object], keys: Sequence[str], min_vessels: int
) -> pd.DataFrame:
    """For each cell: its catch, whether it may be shown, and `at_stake`, the most that too few vessels took of it.

    `records` is a query with the keys, `vessel_id` and `caught`. Records with no vessel could all be a leader's. A
    vessel that caught nothing hides nobody's catch, so does not count unless the cell has no catch at all.
    """
    cell = ", ".join(keys)
    return con.execute(
        f"""
        with by_vessel as (
            select {cell}, vessel_id, coalesce(sum(caught), 0) as caught from ({records}) group by all
        ),
        ranked as (
            select *, row_number() over (partition by {cell}, vessel_id is null order by caught desc) as place
            from by_vessel
        )
        select
            {cell},
            sum(caught) as total,
            case when sum(caught) > 0 then count(vessel_id) filter (caught > 0) else count(vessel_id) end
                >= {min_vessels:d} as is_shown,
            coalesce(sum(caught) filter (vessel_id is null or place < {min_vessels:d}), 0) as at_stake
        from ranked
        group by {cell}
        """,
        list(parameters),
    ).df()


def step_for(at_stake: pd.Series, least: float) -> pd.Series:
    """The smallest of 1, 2, 5, 10, 20, 50 and so on that is wide enough."""
    needed = (STEP_SHARE * at_stake.astype(float)).clip(lower=least)
    power = 10 ** np.floor(np.log10(needed))
    leading = (needed / power).round(9)
    return (power * np.select([leading <= 1, leading <= 2, leading <= 5], [1, 2, 5], 10)).round(12)


def to_step(values: pd.Series, step: pd.Series | float) -> pd.Series:
    """The inner rounding keeps the order of a sum from deciding a tie, so that one catch always rounds one way."""
    steps = (values.astype(float) / step).round(9)
    return ((steps + 0.5).apply(np.floor) * step).round(12)


def protect(cells: pd.DataFrame, column: str, exposed: pd.DataFrame) -> pd.DataFrame:
    """With a column of catches withheld or rounded, and its steps beside it. A cell not in `exposed` is withheld."""
    keys = [name for name in exposed if name not in ("total", "is_shown", "at_stake")]
    found = cells[keys].merge(exposed, how="left").set_axis(cells.index)
    step = step_for(found.at_stake, LEAST_STEP).where(found.is_shown.isin([True]) & cells[column].notna())
    if column.endswith("_t"):
        step = step / 1000
    return cells.assign(**{column: to_step(cells[column], step), f"{column}_rounded_to": step})
