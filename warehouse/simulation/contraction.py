"""A simulated roughy-like stock whose range contracts, a fleet that follows it, and a survey that does not.

Density at the centre hardly falls, and most tows go where the fish are, so catch rates hide much of the decline.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from warehouse.simulation.survey import Survey

YEARS = pd.RangeIndex(1998, 2010, name="fishing_year")
WEST, SOUTH, CELL_DEG, CELLS_A_SIDE = 167.0, -41.0, 0.1, 20
KM_A_DEGREE = 111.195
TOWS_A_YEAR, VESSELS, STATIONS_A_STRATUM = 200, 6, 20
SEARCHING = 0.25  # the share of tows that are made without regard to where the fish are


@dataclass(frozen=True)
class Contraction:
    tows: pd.DataFrame  # our effort columns, and the catch in kg under ORH
    grid: pd.DataFrame
    survey: Survey
    biomass_t: pd.Series  # the truth, by fishing year


def _grid() -> pd.DataFrame:
    """The ground's four quarters are its statistical areas, and the survey's strata."""
    row, column = np.divmod(np.arange(CELLS_A_SIDE**2), CELLS_A_SIDE)
    latitude = SOUTH + CELL_DEG * (row + 0.5)
    cells = {
        "latitude": latitude,
        "longitude": WEST + CELL_DEG * (column + 0.5),
        "area_km2": (CELL_DEG * KM_A_DEGREE) ** 2 * np.cos(np.radians(latitude)),
        "stat_area": 701 + 2 * (2 * row // CELLS_A_SIDE) + 2 * column // CELLS_A_SIDE,
    }
    return pd.DataFrame(cells).round(2)


def _density(grid: pd.DataFrame) -> np.ndarray:
    """Kilograms per square kilometre, by year and cell: a mound that narrows, on a thin floor."""
    time = np.linspace(0, 1, len(YEARS))[:, None]
    north, east = grid.latitude.to_numpy() + 39.85, (grid.longitude.to_numpy() - 168.2) * np.cos(np.radians(40))
    width_km = 90 * np.exp(-1.15 * time)
    mound = np.exp(-0.5 * (KM_A_DEGREE * np.hypot(north, east) / width_km) ** 2)
    return 1000 * np.exp(-0.2 * time) * (mound + 0.02)


def _catches(rng: np.random.Generator, mean_kg: np.ndarray) -> np.ndarray:
    """A Poisson number of schools with gamma weights, which is a Tweedie of power 1.5."""
    schools = 0.6 * np.sqrt(mean_kg)
    return rng.gamma(rng.poisson(schools), mean_kg / schools).round(1)


def _positions(rng: np.random.Generator, cells: pd.DataFrame) -> np.ndarray:
    centres = cells[["latitude", "longitude"]].to_numpy()
    return (centres + CELL_DEG * rng.uniform(-0.49, 0.49, centres.shape)).round(3).T


def _tows(rng: np.random.Generator, grid: pd.DataFrame, density: np.ndarray) -> pd.DataFrame:
    chances = SEARCHING / len(grid) + (1 - SEARCHING) * density**2 / (density**2).sum(axis=1, keepdims=True)
    cell = np.concatenate([rng.choice(len(grid), TOWS_A_YEAR, p=of_year) for of_year in chances])
    year, day = np.divmod(np.arange(len(cell)), TOWS_A_YEAR)
    vessel, hours = rng.integers(0, VESSELS, len(cell)), rng.uniform(1, 3, len(cell)).round(1)
    swept_km2 = 0.4 * hours * rng.lognormal(0, 0.2, VESSELS)[vessel]
    latitude, longitude = _positions(rng, grid.iloc[cell])
    tows = {
        "event_id": 900_001 + np.arange(len(cell)),
        "vessel_id": 8101 + 7 * vessel,
        "start_time": pd.to_datetime(YEARS.astype(str))[year] + pd.to_timedelta(24 * day + 8, "h"),
        "stat_area": grid.stat_area.to_numpy()[cell],
        "start_latitude": latitude,
        "start_longitude": longitude,
        "duration_h": hours,
        "ORH": _catches(rng, swept_km2 * density[year, cell]),
    }
    return pd.DataFrame(tows)


def _survey(rng: np.random.Generator, grid: pd.DataFrame, density: np.ndarray) -> Survey:
    strata = grid.groupby("stat_area")
    cells = pd.concat(strata.sample(STATIONS_A_STRATUM, random_state=rng) for _ in YEARS)
    year, number = np.divmod(np.arange(len(cells)), len(cells) // len(YEARS))
    latitude, longitude = _positions(rng, cells)
    station = pd.DataFrame(
        {
            "trip_code": [f"sim{y % 100:02d}07" for y in YEARS[year]],
            "station_no": number + 1,
            "stratum": cells.stat_area.to_numpy(),
            "distance": rng.normal(1.5, 0.05, len(cells)).round(2),
            "dist_doors": 115.0,
            "date_s": [f"{y}-07-{1 + i // 4:02d}" for y, i in zip(YEARS[year], number, strict=True)],
            "latitude": latitude,
            "longitude": longitude,
        }
    )
    swept_km2 = (station.distance * 1.852 * station.dist_doors / 1000).to_numpy()
    weight = _catches(rng, swept_km2 * density[year, cells.index])
    catch = station[["trip_code", "station_no"]].assign(species="ORH", weight=weight)[weight > 0]
    return Survey(station, catch, strata.area_km2.sum().round(2).rename_axis("stratum").reset_index())


def simulate_contraction() -> Contraction:
    rng, grid = np.random.default_rng(1), _grid()
    density = _density(grid)
    biomass_t = pd.Series(density @ grid.area_km2.to_numpy() / 1000, YEARS, name="biomass_t")
    return Contraction(_tows(rng, grid, density), grid, _survey(rng, grid, density), biomass_t)
