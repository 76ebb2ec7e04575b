"""The map, and the fish on it.

The coast runs from west to east, and the sea deepens to the south. Each statistical area is a strip from the coast to
the deepest ground. The stock falls by about half, has a seasonal run, and moves inshore for the run.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

FIRST_YEAR, YEARS, FIRST_MONTH, DAYS = 2001, 12, 10, 365
PROGRESS = np.linspace(0, 1, YEARS)  # through the series, in each year
RUN_DAY = 170  # of the fishing year, on which the run peaks
OTHER_SPECIES = 9

AREAS, COLUMNS, ROWS, CELL_DEGREES = 8, 24, 10, 0.1
WEST, NORTH = 174.0, -43.0
# Cells are numbered column by column, so those of an area are consecutive.
_column, _row = np.mgrid[:COLUMNS, :ROWS].reshape(2, -1)
EASTING, OFFSHORE = (_column + 0.5) / COLUMNS, (_row + 0.5) / ROWS  # from 0 to 1
AREA = _column * AREAS // COLUMNS
GRID = pd.DataFrame(
    {
        "longitude": WEST + (_column + 0.5) * CELL_DEGREES,
        "latitude": NORTH - (_row + 0.5) * CELL_DEGREES,
        "stat_area": [f"A{area + 1}" for area in AREA],
        "bottom_depth_m": 100 + 700 * OFFSHORE,
        "area_km2": 90.0,
    }
)


@dataclass(frozen=True)
class Sea:
    """Densities are relative: about 1 in an average cell, in the first year."""

    stock: np.ndarray  # by year and cell
    others: np.ndarray  # by year, cell and species

    @property
    def true_index(self) -> np.ndarray:
        """The whole stock in each year, scaled to a geometric mean of 1."""
        log_total = np.log(self.stock.sum(axis=1))
        return np.exp(log_total - log_total.mean())

    def moved(self, attraction: np.ndarray) -> "Sea":
        """The same fish, drawn to each cell in each year by a factor. No year's total changes."""
        stock = self.stock * attraction
        return Sea(stock * (self.stock.sum(axis=1) / stock.sum(axis=1))[:, None], self.others)

    def stock_at(self, tows: pd.DataFrame, run_day: ArrayLike = RUN_DAY) -> np.ndarray:
        """The stock's density where and when each tow is made."""
        year, cell = tows.year.to_numpy(), tows.cell.to_numpy()
        season = np.cos(2 * np.pi * (tows.day_of_fishing_year.to_numpy() - np.asarray(run_day)) / DAYS)
        inshore = 0.5 - OFFSHORE[cell]
        return self.stock[year, cell] * np.exp(0.6 * season + 0.6 * season * inshore)

    def others_at(self, tows: pd.DataFrame) -> np.ndarray:
        """The other species' densities, by tow and species."""
        return self.others[tows.year.to_numpy(), tows.cell.to_numpy()]


def wander(rng: np.random.Generator, steps: int, sd: float, correlation: float) -> np.ndarray:
    """A stationary first-order autoregression."""
    values = rng.normal(0, sd, steps)
    for step in range(1, steps):
        values[step] = correlation * values[step - 1] + np.sqrt(1 - correlation**2) * values[step]
    return values


def patches(rng: np.random.Generator, across_degrees: float) -> np.ndarray:
    """A smooth surface over the cells, with a mean of 0 and an s.d. of 1. Its patches are about the size given."""
    places = GRID[["longitude", "latitude"]].to_numpy()
    waves = rng.normal(0, 2 / across_degrees, (2, 30))
    surface = np.cos(places @ waves + rng.uniform(0, 2 * np.pi, 30)).sum(axis=1)
    return (surface - surface.mean()) / surface.std()


def new_sea(rng: np.random.Generator) -> Sea:
    """Each species has its own depth, its own parts of the coast and its own good years. Only the stock has a trend."""

    def ground(best_offshore: float, depth_range: float) -> np.ndarray:
        quality = rng.permutation(np.linspace(-0.5, 0.5, AREAS))[AREA]
        density = np.exp(quality - 0.5 * ((OFFSHORE - best_offshore) / depth_range) ** 2)
        return density / density.mean()

    stock = np.outer(0.5**PROGRESS * np.exp(wander(rng, YEARS, 0.12, 0.5)), ground(0.45, 0.5))
    others = [
        np.outer(np.exp(wander(rng, YEARS, 0.15, 0.7)), ground(best_offshore, 0.35))
        for best_offshore in rng.permutation(np.linspace(0, 1, OTHER_SPECIES))
    ]
    return Sea(stock, np.stack(others, axis=-1))
