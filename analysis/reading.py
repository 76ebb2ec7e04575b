"""Small input tables, from Ibis or pandas, checked in one place."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from warehouse.errors import EstimationError, SettingsError, listing, suggestion


def as_frame(table: Any, required: Sequence[str], optional: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Just these columns. An optional one that is absent takes the value given for it."""
    frame = table if isinstance(table, pd.DataFrame) else table.to_pandas()
    for name in required:
        if name not in frame:
            raise SettingsError(f"The table has no column '{name}'. {suggestion(name, map(str, frame.columns))}")
    absent = {name: value for name, value in (optional or {}).items() if name not in frame}
    return frame.assign(**absent)[[*required, *(optional or {})]].reset_index(drop=True)


def require_known(names: Sequence[str], known: pd.Series, what: str) -> None:
    choices = sorted(known.dropna().unique())
    for name in names:
        if name not in choices:
            raise SettingsError(f"There is no {what} '{name}'. {suggestion(name, choices)}")


def refuse(rows: pd.DataFrame, fault: str, advice: str, by: str = "series") -> None:
    """Raise if there are any rows, naming the first series among them and its years."""
    if len(rows):
        first = rows[by].iloc[0]
        years = sorted(rows.year[rows[by] == first].astype(int).unique())
        raise EstimationError(f"{first} {fault} in {listing(years)}. {advice}")
