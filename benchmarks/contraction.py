"""Indices of simulated stocks whose range contracts while the fleet follows them.

Run as `python -m benchmarks.contraction`.
"""

import argparse
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import cpue

YEARS, VESSELS, ACROSS, UP = 12, 10, 30, 15  # the grid's cells are a tenth of a degree
WEST, SOUTH = 178.5, -44.5


@dataclass(frozen=True)
class Stock:
    tows: pd.DataFrame
    grid: pd.DataFrame
    truth: np.ndarray  # the canonical index


def _patches(rng: np.random.Generator, x: np.ndarray, y: np.ndarray, sd: float) -> np.ndarray:
    """A smooth random surface, as a sum of waves. It is not the field that the model assumes."""
    waves, phases = rng.normal(0, 2.5, (30, 2)), rng.uniform(0, 2 * np.pi, 30)
    return sd * np.sqrt(2 / 30) * np.cos(np.column_stack([x, y]) @ waves.T + phases).sum(axis=1)


def stock(seed: int, tows_a_year: int = 1500, abandons: bool = False, is_even: bool = False) -> Stock:
    """Density falls fastest far from the core, and effort goes with density. The ground crosses the date line.

    A fleet that `abandons` ground fishes less of it each year, and in the end only the third nearest the core. If
    `is_even`, density is the same throughout each statistical area.
    """
    rng = np.random.default_rng(seed)
    x, y = (np.mgrid[:ACROSS, :UP].reshape(2, -1) + 0.5) / 10
    remoteness = np.hypot(x - rng.uniform(0.3, 0.9), 0.5 * (y - 0.75)) / 2.4
    lasting, power, frames, totals = _patches(rng, x, y, 0.3), rng.normal(0, 0.3, VESSELS), [], []
    km2 = 11.12**2 * np.cos(np.radians(SOUTH + y))
    area = (x // 0.5 * 2 + y // 0.75).astype(int) + 101
    for year, progress in enumerate(np.linspace(0, 1, YEARS)):
        density = np.exp(lasting + _patches(rng, x, y, 0.15) - progress * (0.2 + 2.5 * remoteness))
        if is_even:
            density = pd.Series(density).groupby(area).transform("mean").to_numpy()
        effort = density * (remoteness <= np.quantile(remoteness, 1 - abandons * progress * 2 / 3))
        cell, vessel = rng.choice(len(x), tows_a_year, p=effort / effort.sum()), rng.integers(0, VESSELS, tows_a_year)
        schools = rng.poisson(3 * np.sqrt(mean := density[cell] * np.exp(power[vessel])))
        tows = {
            "fishing_year": 2001 + year,
            "vessel_id": vessel,
            "stat_area": area[cell],
            "start_longitude": (WEST + x[cell] + rng.uniform(-0.05, 0.05, tows_a_year) + 180) % 360 - 180,
            "start_latitude": SOUTH + y[cell] + rng.uniform(-0.05, 0.05, tows_a_year),
            "catch_kg": rng.gamma(schools, 100 * np.sqrt(mean)),
        }
        frames.append(pd.DataFrame(tows))
        totals.append(np.log(density @ km2))
    grid = pd.DataFrame({"longitude": WEST + x, "latitude": SOUTH + y, "area_km2": km2, "stat_area": area})
    return Stock(pd.concat(frames, ignore_index=True), grid, np.exp(totals - np.mean(totals)))


def fits(simulated: Stock, **options: Any) -> dict[str, cpue.Standardisation]:
    options = {"family": "tweedie", "diagnostics": False, **options}
    km2: Any = simulated.grid.groupby("stat_area").area_km2.sum().to_dict()
    return {
        "plain": cpue.standardise(simulated.tows, terms=["vessel_id", "stat_area"], **options),
        "area weights": cpue.standardise(simulated.tows, terms=["vessel_id"], area_weights={"km2": km2}, **options),
        "spatial": cpue.standardise(simulated.tows, simulated.grid, terms=["vessel_id"], spatial={}, **options),
    }


def judged(fit: cpue.Standardisation, truth: np.ndarray) -> dict[str, float]:
    index = fit.index
    errors = np.log(index.value.to_numpy() / truth)
    return {
        "rms log error": float(np.sqrt(np.mean(errors**2))),
        "last over first": float(np.expm1(errors[-1] - errors[0])),
        "coverage": float(((index.lower_95 <= truth) & (truth <= index.upper_95)).mean()),
        "warned of unfished ground": "unfished_share" in set(fit.findings.kind),
    }


CASES: dict[str, dict[str, Any]] = {
    "even within areas": {"is_even": True},
    "smooth": {},
    "smooth, few tows": {"tows_a_year": 300},
    "smooth, abandoned": {"abandons": True},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=30)
    rows = []
    for case, seed in product(CASES, range(parser.parse_args().stocks)):
        simulated = stock(seed, **CASES[case])
        rows += [{"case": case, "model": name} | judged(fit, simulated.truth) for name, fit in fits(simulated).items()]
    print(pd.DataFrame(rows).groupby(["case", "model"], sort=False).mean().round(3).to_string())


if __name__ == "__main__":
    main()
