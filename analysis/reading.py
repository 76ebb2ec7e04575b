"""Small input tables, from Ibis or pandas, checked in one place."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from warehouse.errors import EstimationError, SettingsError, listing, suggestion

NUMBERS = {"year", "month", "age", "value", "cv", "sampling_cv", "catch_t", "cpue", "reference", "observed", "expected"}
NUMBERS |= {"q", "shape", "se", "sigma", "log_sigma_se", "phi", "leverage", "season_start", "season_end"}
NUMBERS |= {"pairs", "reduction_pct", "cpue_range", "reference_count", "error_ratio", "bias", "weighted_bias"}
NUMBERS |= {"lower_95", "upper_95"}
KINDS = ("cpue", "survey", "model")


def _typed(name: str, column: pd.Series, may_be_infinite: bool = False) -> pd.Series:
    """As the warehouse would hold it, whichever of pandas' types it came in."""
    if name in ("is_admissible", "is_proper"):
        return column.astype(bool)
    if name not in NUMBERS:
        text = column.astype(object).map(lambda value: None if pd.isna(value) else str(value).strip()).astype("str")
        if name.endswith("species") or name == "stock":
            return text.str.upper()
        if name == "kind":
            text = text.str.lower()
            if unknown := sorted(set(text.dropna()) - set(KINDS)):
                raise SettingsError(f"There is no kind '{unknown[0]}'. {suggestion(unknown[0], KINDS)}")
        return text
    numbers = pd.to_numeric(column.astype(object).where(column.notna(), np.nan), errors="coerce").astype(float)
    faulty = (numbers % 1 != 0) if name == "year" else (column.notna() & ~np.isfinite(numbers))
    if may_be_infinite:
        faulty &= ~np.isinf(numbers)
    if faulty.any() and name not in ("shape", "se", "log_sigma_se"):  # an estimate may be infinite
        wanted = "a year" if name == "year" else "a finite number"
        raise SettingsError(
            f"In row {faulty.argmax() + 1} of the table, {name} is {column[faulty].iloc[0]}, not {wanted}."
        )
    return numbers.astype(int) if name == "year" else numbers


def as_frame(
    table: Any, required: Sequence[str], optional: Mapping[str, Any] | None = None, infinite: Collection[str] = ()
) -> pd.DataFrame:
    """Just these columns. An optional one that is absent takes the value given for it.

    The columns named in `infinite` may hold infinities, for a caller that checks only the rows that it uses.
    """
    frame = table if isinstance(table, pd.DataFrame) else table.to_pandas()
    for name in required:
        if name not in frame:
            raise SettingsError(f"The table has no column '{name}'. {suggestion(name, map(str, frame.columns))}")
    absent = {name: value for name, value in (optional or {}).items() if name not in frame}
    frame = frame.assign(**absent).reset_index(drop=True)
    return pd.DataFrame({name: _typed(name, frame[name], name in infinite) for name in (*required, *(optional or {}))})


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
