"""The loaded series that a model's `beside` names: read, checked, and put on the scale of its index."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.indices.canonical import Z_95
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.findings import Finding, caution
from warehouse.store.schema import existing_columns

COLUMNS = ["series", "origin", "stock", "species", "age", "year", "value", "cv"]


def _check(name: str, rows: pd.DataFrame) -> None:
    advice = "Load the one to draw under a name of its own."
    if len(stocks := sorted(rows.stock.dropna().unique())) > 1:
        raise SettingsError(f"in beside, the series {name} has several stocks: {listing(stocks)}. {advice}")
    for column, plural in (("species", "species"), ("age", "ages")):
        if rows[column].nunique(dropna=False) > 1:
            found = listing([f"{v:g}" if column == "age" else v for v in sorted(rows[column].dropna().unique())])
            raise SettingsError(f"in beside, the series {name} has several {plural}: {found}. {advice}")
    if len(twice := rows.year[rows.year.duplicated()].unique()):
        raise SettingsError(f"in beside, the series {name} has more than one value for {listing(twice)}. {advice}")


def named_series(abundance_index: Any, names: Sequence[str]) -> pd.DataFrame:
    """The rows of these series in marts.abundance_index. Raises SettingsError unless each has one value a year."""
    present = [name for name in COLUMNS if name in abundance_index.columns]  # an older warehouse has no stocks
    every = abundance_index.select(present).to_pandas().reindex(columns=COLUMNS).sort_values(["series", "year"])
    given = every[every.origin != "fitted"]
    for name in names:
        if name not in set(given.series):
            if name in set(every.series):
                raise SettingsError(f"in beside, {name} is a model, not a loaded series. The report draws both anyway.")
            hint = suggestion(name, given.series.unique()) if len(given) else 'Add a [[source]] with table = "index".'
            raise SettingsError(f"in beside, there is no loaded series '{name}'. {hint}")
        _check(name, given[given.series == name])
    return pd.concat(given[given.series == name] for name in dict.fromkeys(names))


def read_beside(table: Any, names: Sequence[str]) -> pd.DataFrame:
    """The named series, from the warehouse that `table` is in."""
    backend = None if isinstance(table, pd.DataFrame) else table.get_backend()
    if backend is None or backend.name != "duckdb" or not existing_columns(backend.con, "marts", "abundance_index"):
        raise SettingsError(
            "beside names series that are loaded into a warehouse, so it needs a table of that warehouse, such as "
            "marts.fishery_effort, and not a DataFrame or a table from elsewhere."
        )
    return named_series(backend.table("abundance_index", database="marts"), names)


def rescaled(series: pd.DataFrame, index: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows of results.beside_index, with a finding for each series that cannot be put on the index's scale."""
    ours, frames, findings = index.set_index("fishing_year").value, [], []
    for name, rows in series.groupby("series", sort=False):
        is_shared = rows.year.isin(ours.index) & (rows.value > 0)
        if not is_shared.any():
            text = f"The series {name} has no value above zero in any year of the index, so is not drawn beside it."
            findings.append(caution("beside_without_shared_years", text, remedy="Check its years, or remove it."))
            continue
        ratios = ours[rows.year[is_shared]].to_numpy() / rows.value[is_shared]
        value, cv = rows.value * np.exp(np.log(ratios).mean()), rows.cv.astype(float)
        spread = np.exp(Z_95 * np.sqrt(np.log1p(cv.where(cv >= 0) ** 2)))
        columns = {"value": value, "lower_95": value / spread, "upper_95": value * spread, "is_shared": is_shared}
        frames.append(pd.DataFrame({"series": name, "fishing_year": rows.year, **columns}))
    return pd.concat(frames) if frames else pd.DataFrame(), findings
