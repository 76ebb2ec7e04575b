"""What a model reads beside its records: a grid, a mesh, the sizes and centres of areas, and the sizes of vessels."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.records.behind import mart_beside
from analysis.standardisation.records.reading import core_records, core_rows, require_table
from analysis.standardisation.settings import POSITION, VESSEL_ATTRIBUTES, Model
from analysis.standardisation.spatial.settings import MeshFiles
from warehouse.errors import SettingsError, listing, suggestion

GRID_COLUMNS = ["latitude", "longitude", "area_km2"]


@dataclass(frozen=True)
class Surroundings:
    grid: pd.DataFrame | None = None
    mesh: tuple[pd.DataFrame, np.ndarray] | None = None  # vertices, and triangles counted from 0
    polygon_km2: dict[str, float] = field(default_factory=dict)  # by area key


def _mart(table: Any, name: str) -> pd.DataFrame | None:
    """Of the warehouse that `table` is in, if it is in one."""
    with mart_beside(table, name) as rows:
        return None if rows is None else rows.order_by(rows.columns).to_pandas()


def stored_settings(table: Any, name: str) -> dict[str, Any]:
    """The settings of the latest fit of a model in the warehouse that `table` is in."""
    require_table(table)
    backend = None if isinstance(table, pd.DataFrame) else table.get_backend()
    if not backend or backend.name != "duckdb" or "run" not in backend.list_tables(database="results"):
        raise SettingsError(f"like = '{name}' names a model of a warehouse, and this table is in none. Give a fit.")
    runs = backend.table("run", database="results")
    runs = runs.filter(runs.kind == "model").order_by("run_id").select("analysis", "settings").to_pandas()
    settings = dict(zip(runs.analysis, runs.settings, strict=True))
    if name not in settings:
        raise SettingsError(f"like: no model '{name}' has been fitted. {suggestion(name, settings)}")
    return dict(json.loads(settings[name]))


def _numbers(rows: pd.DataFrame, names: list[str], what: str) -> pd.DataFrame:
    for name in names:
        if name not in rows:
            raise SettingsError(f"{what} has no column '{name}'. {suggestion(name, map(str, rows.columns))}")
    numbers = rows[names].apply(pd.to_numeric, errors="coerce").astype(float)
    if rows.empty:
        raise SettingsError(f"{what} has no rows.")
    if len(bad := np.flatnonzero(~np.isfinite(numbers).all(axis="columns"))):
        raise SettingsError(f"{what} needs a number for {listing(names)}, and lacks one in row {listing(bad + 1, 6)}.")
    return numbers


def _grid(table: Any, name: str | None, given: Any, place_columns: set[str]) -> pd.DataFrame | None:
    if given is not None:
        require_table(given)
        rows = given if isinstance(given, pd.DataFrame) else given.to_pandas()
    elif name is None:
        return None
    elif (rows := _mart(table, "grid")) is None:
        raise SettingsError(f"The grid '{name}' is a source of a warehouse, and this table is in none. Give `grid`.")
    if name is not None and "grid" in rows:
        if name not in set(rows["grid"]):
            raise SettingsError(f"There is no grid '{name}'. {suggestion(name, rows['grid'].dropna().unique())}")
        rows = rows[rows["grid"] == name]
    elif "grid" in rows and rows["grid"].nunique() > 1:
        raise SettingsError(f"The table holds several grids: {listing(rows['grid'].unique())}. Name one in `spatial`.")
    numbers = _numbers(rows, GRID_COLUMNS, "The grid")
    if (numbers.area_km2 <= 0).any():
        raise SettingsError("The grid has a cell whose area_km2 is not above 0.")
    # Parts of a cell may share its centre, if they differ in depth or area.
    alike = [name for name in (*GRID_COLUMNS, *place_columns) if name in rows]
    if len(again := np.flatnonzero(rows.duplicated(alike))):
        raise SettingsError(
            f"The grid repeats a cell in row {listing(again + 1, 6)}, which would be counted twice. List each cell "
            "once, and not once for each year."
        )
    return rows.dropna(axis="columns", how="all").assign(**{name: numbers[name] for name in GRID_COLUMNS})


def _mesh(files: MeshFiles, folder: Path) -> tuple[pd.DataFrame, np.ndarray]:
    def read(name: str, columns: list[str]) -> pd.DataFrame:
        try:
            rows = pd.read_csv(folder / name, encoding="utf-8-sig")
        except (OSError, ValueError) as error:
            raise SettingsError(f"The mesh's file {name} cannot be read as CSV: {error}") from None
        return _numbers(rows.rename(columns=lambda header: header.strip().lower()), columns, name)

    vertices, triangles = read(files.vertices, ["latitude", "longitude"]), read(files.triangles, ["v1", "v2", "v3"])
    if len(bad := np.flatnonzero(~triangles.isin(range(1, len(vertices) + 1)).all(axis="columns"))):
        raise SettingsError(
            f"{files.triangles} should count vertices from 1 to {len(vertices):,}, and does not in row "
            f"{listing(bad + 1, 6)}."
        )
    return vertices, triangles.to_numpy(int) - 1


def read_surroundings(table: Any, model: Model, grid: Any, folder: Path) -> Surroundings:
    """`table` is any table of the warehouse, `grid` one given from Python, and `folder` where files are."""
    if model.spatial:
        mesh = _mesh(model.spatial.mesh, folder) if model.spatial.mesh else None
        return Surroundings(_grid(table, model.spatial.grid, grid, model.place_columns), mesh)
    if grid is not None:
        raise SettingsError("`grid` is for a spatial model. Give spatial={} too.")
    if model.area_weights and (sizes := _mart(table, "area_size")) is not None:
        km2 = sizes.groupby("area_key").area_km2.sum()
        return Surroundings(polygon_km2=dict(zip(km2.index, km2, strict=True)))
    return Surroundings()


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
