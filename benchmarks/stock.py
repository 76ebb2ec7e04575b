"""A simulated stock with process error, for tests of production models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

B0_T = 10_000.0
YEARS = 35
# Harvest rate over that at MSY, at evenly spaced years.
HISTORIES = {
    "one-way trip": (0.1, 0.6, 1.2, 1.6, 1.6),
    "down and up": (0.2, 1.4, 2.0, 0.7, 0.5),
    "light": (0.1, 0.5, 0.8, 0.3, 0.3),
    "collapse": (0.1, 1.3, 2.5, 3.0, 3.0),
}


@dataclass(frozen=True)
class SimulatedStock:
    catches: pd.DataFrame
    indices: pd.DataFrame
    b_over_bmsy: float  # at the start of the year after the last catch
    msy_t: float


def simulate_stock(
    seed: int,
    history: str = "down and up",
    process_sd: float = 0.08,
    shape: float = 1,
    start: float = 1,
    power: float = 2,
) -> SimulatedStock:
    """A stock with a productivity of 0.08 to 0.3. CPUE starts in the sixth year, and errs by 0.15.

    `power` is Pella & Tomlinson's m. At 2 the curve is Schaefer's, and at 1.188 it peaks at 0.4 of B0.
    """
    rng = np.random.default_rng(seed)
    productivity = np.exp(rng.uniform(np.log(0.08), np.log(0.3)))
    rates = productivity * np.interp(np.linspace(0, 4, YEARS), range(5), HISTORIES[history])
    rates *= np.exp(rng.normal(0, 0.15, YEARS))
    errors, path = np.exp(rng.normal(0, process_sd, YEARS + 1)), [start]
    path[0] *= errors[0]
    for rate, error in zip(rates, errors[1:], strict=True):
        now = path[-1]
        production = power / (power - 1) * productivity * now * (1 - now ** (power - 1))
        path.append(max(now + production - rate * now, 0.001) * error)
    biomass, years = B0_T * np.array(path[:-1]), 1990 + np.arange(YEARS)
    cpue = biomass**shape * np.exp(rng.normal(0, 0.15, YEARS))
    indices = pd.DataFrame({"series": "cpue", "kind": "cpue", "year": years, "value": cpue, "cv": 0.15})
    catches, peak = pd.DataFrame({"year": years, "catch_t": rates * biomass}), power ** (1 / (1 - power))
    return SimulatedStock(catches, indices[5:], path[-1] / peak, productivity * peak * B0_T)
