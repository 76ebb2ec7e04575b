"""What a table says of its vessels and its areas, which a model's terms need not read."""

from collections.abc import Sequence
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


def _core(table: Any, fishery: str | None, names: Sequence[str]) -> Any:
    if isinstance(table, pd.DataFrame):
        return table.loc[core_rows(table, fishery)[0], list(names)]
    return core_records(table, fishery)[0].select(*names)


def vessel_sizes(table: Any, fishery: str | None) -> pd.DataFrame:
    """Each vessel's length and power, as far as the table has them."""
    names = _numbers_among(table, VESSEL_ATTRIBUTES)
    return _means(_core(table, fishery, ["vessel_id", *names]), "vessel_id", names) if names else pd.DataFrame()


def area_centres(table: Any, fishery: str | None, by: str) -> pd.DataFrame:
    """Where each area is fished, as a point in a globe of radius 1, which has no date line."""
    if len(_numbers_among(table, POSITION)) < 2:
        return pd.DataFrame()
    return _means(_on_globe(_core(table, fishery, [by, *POSITION])), by, ["x", "y", "z"]).dropna()
