"""What a table says of its vessels and its areas, which a model's terms need not read."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.records.reading import core_records, core_rows
from analysis.standardisation.settings import POSITION, VESSEL_ATTRIBUTES


def _numbers_among(table: Any, names: Sequence[str]) -> list[str]:
    present = [name for name in names if name in table.columns]
    if isinstance(table, pd.DataFrame):
        return [name for name in present if table[name].dtype.kind in "iuf"]
    return [name for name in present if table[name].type().is_numeric()]


def _means(table: Any, by: str, names: Sequence[str]) -> pd.DataFrame:
    """Indexed by each level's label."""
    if isinstance(table, pd.DataFrame):
        means = table.groupby(by, observed=True)[list(names)].mean()
    else:
        grouped = table.group_by(by).aggregate(**{name: table[name].mean() for name in names})
        means = grouped.to_pyarrow().to_pandas().dropna(subset=by).set_index(by)
    labels = [str(int(x) if isinstance(x, float) and x.is_integer() else x) for x in means.index]
    return means.astype(float).set_axis(labels)


def _on_globe(rows: Any) -> Any:
    latitude, longitude = (rows[name] * (np.pi / 180) for name in POSITION)
    if isinstance(rows, pd.DataFrame):
        across = np.cos(latitude)
        return rows.assign(x=across * np.cos(longitude), y=across * np.sin(longitude), z=np.sin(latitude))
    return rows.mutate(x=latitude.cos() * longitude.cos(), y=latitude.cos() * longitude.sin(), z=latitude.sin())


class Levels:
    """Each thing is read once, and only if it is asked for."""

    def __init__(self, table: Any, fishery: str | None) -> None:
        self._table, self._fishery = table, fishery
        self._centres: dict[str, pd.DataFrame] = {}

    def _core(self, names: Sequence[str]) -> Any:
        if isinstance(self._table, pd.DataFrame):
            return self._table.loc[core_rows(self._table, self._fishery)[0], list(names)]
        return core_records(self._table, self._fishery)[0].select(*names)

    @cached_property
    def vessels(self) -> pd.DataFrame:
        """Each vessel's length and power, as far as the table has them."""
        names = _numbers_among(self._table, VESSEL_ATTRIBUTES)
        return _means(self._core(["vessel_id", *names]), "vessel_id", names) if names else pd.DataFrame()

    def centres(self, by: str) -> pd.DataFrame:
        """Where each area is fished, as a point in a globe of radius 1, which has no date line."""
        if len(_numbers_among(self._table, POSITION)) < 2:
            return pd.DataFrame()
        if by not in self._centres:
            self._centres[by] = _means(_on_globe(self._core([by, *POSITION])), by, ["x", "y", "z"]).dropna()
        return self._centres[by]
