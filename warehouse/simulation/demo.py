"""The demo project: simulated source files and a cpue.toml."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths
from warehouse.simulation.contraction import simulate_contraction
from warehouse.simulation.extract import as_delivered, simulate_extract
from warehouse.simulation.fleet import EAST, WEST, Fleet, simulate_fleet
from warehouse.simulation.inshore import simulate_inshore
from warehouse.simulation.survey import UNFISHED_T, Survey, simulate_survey

SETTINGS = Path(__file__).with_name("demo.toml")
MARK = b"# The cpue demo."
RISE_WEST, RISE_EAST = 174.0, 182.4  # the open sea between Banks Peninsula and the Chatham Islands
AREAS = 8


def _on_the_rise(fleet: Fleet) -> Fleet:
    """The fleet's ground is narrowed, to keep it off the land. Each tow keeps its length, and its statistical area."""
    start, end = fleet.tows.start_longitude, fleet.tows.end_longitude
    moved = (RISE_WEST + (start - WEST) * (RISE_EAST - RISE_WEST) / (EAST - WEST)).round(4)
    return replace(fleet, tows=fleet.tows.assign(start_longitude=moved, end_longitude=(moved + end - start).round(4)))


def _stat_areas() -> str:
    """The made-up statistical areas, as GeoJSON."""
    sides, south, north = np.linspace(RISE_WEST, RISE_EAST, AREAS + 1).round(4).tolist(), -45.0, -42.3
    features = [
        {
            "type": "Feature",
            "properties": {"name": str(number)},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
            },
        }
        for number, (west, east) in enumerate(pairwise(sides), 401)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _soi(years: pd.Index) -> pd.DataFrame:
    months = pd.MultiIndex.from_product([range(years[0] - 1, years[-1] + 1), range(1, 13)], names=["year", "month"])
    noise = pd.Series(np.random.default_rng(1).normal(0, 3, len(months)), months)
    return noise.ewm(alpha=0.15, adjust=False).mean().round(1).reset_index(name="value")


def _annual_catch(depletion: pd.Series) -> pd.DataFrame:
    """The catches that explain the hake's decline, on a Pella-Tomlinson curve with peak 0.4 and productivity 0.25."""
    power = 1.188  # which puts the peak there
    production = 0.25 * power / (power - 1) * (depletion - depletion**power)
    catch = UNFISHED_T["HAK"] * (depletion + production - depletion.shift(-1)).dropna().clip(lower=0)
    return catch.round().rename_axis("year").reset_index(name="catch_t")


def _write_survey(data: Path, name: str, survey: Survey) -> None:
    for table, rows in vars(survey).items():
        text = rows.assign(survey=name).to_csv(sep=" ", index=False, lineterminator="\n") + f"({len(rows)} rows)\n"
        (data / f"{name}_t_{table}.txt").write_text(text, encoding="utf-8")


def write_demo(project: ProjectPaths, tows: int = 24_000) -> None:
    """Write the demo, or leave one that is already there, with any edits. Nothing else is ever overwritten."""
    data, truth = project.root / "data", project.root / "truth"
    if project.settings_file.exists() and project.settings_file.read_bytes().startswith(MARK):
        return
    if any(path.exists() for path in (project.settings_file, project.database, data, truth)):
        raise SettingsError(f"{project.root} already holds a project. Give `cpue demo` a new folder.")
    fleet = _on_the_rise(simulate_fleet(tows, areas=AREAS))
    extract = simulate_extract(fleet)
    data.mkdir(parents=True)
    truth.mkdir()
    for table in ("effort", "catch", "landing", "vessel", "excluded_event"):
        (data / f"{table}.txt").write_text(as_delivered(table, getattr(extract, table)), encoding="utf-8")
    (data / "stat_areas.geojson").write_text(_stat_areas(), encoding="utf-8")
    _soi(fleet.abundance.index).to_csv(data / "soi.csv", index=False)
    for name, month, q, odd_year in (("summer", 1, 0.3, 1993), ("autumn", 4, 0.2, None)):
        _write_survey(data, name, simulate_survey(fleet.abundance, month, q, odd_year, seed=month))
    _annual_catch(fleet.abundance.HAK).to_csv(data / "annual_catch.csv", index=False)
    fleet.abundance.to_csv(truth / "abundance.csv")
    extract.planted.to_csv(truth / "planted_errors.csv", index=False)
    roughy = simulate_contraction()
    roughy.tows.to_csv(data / "roughy_tows.csv", index=False)
    roughy.grid.to_csv(data / "roughy_grid.csv", index=False)
    _write_survey(data, "winter", roughy.survey)
    roughy.biomass_t.round().to_csv(truth / "roughy_biomass.csv")
    inshore = simulate_inshore()
    inshore.tows.to_csv(data / "inshore_tows.csv", index=False)
    inshore.truth.to_csv(truth / "inshore.csv")
    project.settings_file.write_bytes(SETTINGS.read_bytes())
