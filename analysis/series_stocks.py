"""Choosing among the species and stocks that share the name of a series."""

import pandas as pd

from analysis.reading import require_known
from warehouse.errors import SettingsError, listing


def _held(rows: pd.DataFrame, column: str) -> dict[str, pd.Series]:
    """The values of each series that has several in a column. An older warehouse has no stocks."""
    if column not in rows:
        return {}
    return {str(name): values for name, values in rows.groupby("series")[column] if values.nunique() > 1}


def of_species(rows: pd.DataFrame, species: str | None) -> pd.DataFrame:
    """Where a species is given, a series that holds several keeps only that one."""
    if species:
        for name, held in _held(rows, "species").items():
            require_known([species], held, f"species in {name} named")
            rows = rows[(rows.series != name) | (rows.species == species)]
    return rows


def of_stock(rows: pd.DataFrame, stock: str | None, advice: str) -> pd.DataFrame:
    """A series that holds several stocks keeps only this one. `advice` says how to give it."""
    for name, held in _held(rows, "stock").items():
        several = f"{name} holds several stocks: {listing(sorted(held.dropna().unique()))}."
        if not stock:
            raise SettingsError(f"{several} {advice}")
        if stock not in set(held):
            raise SettingsError(f"{several} None of them is {stock}. Check its spelling in the index source.")
        rows = rows[(rows.series != name) | (rows.stock == stock)]
    return rows
