"""Simulated longline sets in several regions, and how often intervals by quarter and by region cover their truth.

`python -m benchmarks.longline` prints the coverage. With `--example FILE` it writes the manual's sets.
"""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import cpue
from analysis.standardisation.records.weights import to_effective_size

REGIONS = ("middle", "north", "south")
FIRST_YEAR = 2011
BASE: dict[str, Any] = {"per": "hooks", "period": "quarter", "by": "region", "terms": ["vessel_id", "cell"]}


@dataclass(frozen=True)
class Longline:
    sets: pd.DataFrame
    density: np.ndarray  # the true mean catch rate, as regions × years × quarters, up to a constant for each region

    def truth(self, index: pd.DataFrame) -> np.ndarray:
        """For the rows of results.split_index or results.level_index."""
        region, year = np.searchsorted(REGIONS, index.level), index.fishing_year.to_numpy() - FIRST_YEAR
        if "period" in index:
            logs = np.log(self.density[region, year, index.period.to_numpy(int) - 1])
        else:
            logs = np.log(self.density.mean(axis=2)[region, year])
        return np.exp(logs - pd.Series(logs).groupby(region).transform("mean").to_numpy())

    def covered(self, index: pd.DataFrame) -> float:
        truth = self.truth(index)
        return float(((index.lower_95 <= truth) & (truth <= index.upper_95)).mean())


def _catches(rng: np.random.Generator, family: str, mean: np.ndarray, precision: np.ndarray) -> np.ndarray:
    if family == "tweedie":
        return np.asarray(rng.gamma(rng.poisson(np.sqrt(mean) * precision / 2), 2 * np.sqrt(mean) / precision))
    if family == "negative-binomial":
        return np.asarray(rng.negative_binomial(2, 2 / (2 + mean)))
    if family.endswith("gamma"):
        return np.asarray(rng.gamma(2 * precision, mean / 2 / precision))
    return np.asarray(mean * rng.lognormal(0, 0.7 / np.sqrt(precision)))


def longline(
    seed: int, family: str = "lognormal", sets: int = 6000, years: int = 8, is_weighted: bool = False
) -> Longline:
    """Each region has its own trend and seasons, and four 5° cells that are fished unequally.

    Better vessels join as the years go by. If `is_weighted`, a set's variance is over its column `precision`.
    """
    rng = np.random.default_rng(seed)
    trends, seasons = np.array([-0.10, 0.02, -0.04])[:, None, None], rng.normal(0, 0.25, (3, 1, 4))
    log_density = trends * np.arange(years)[:, None] + seasons + rng.normal(0, 0.1, (3, years, 4))
    year, month, region = rng.integers(years, size=sets), rng.integers(12, size=sets), rng.integers(3, size=sets)
    vessel = (rng.integers(9, size=sets) + 6 * year // years).astype(int)
    cell = 4 * region + rng.choice(4, sets, p=[0.55, 0.25, 0.12, 0.08])
    power, ground = np.sort(rng.normal(0, 0.3, 15)), np.tile([0.3, 0.0, -0.1, -0.3], 3)
    at_time, hooks = log_density[region, year, month // 3], rng.integers(20, 36, sets) * 100
    precision = rng.choice([0.5, 1.0, 2.0], sets) if is_weighted else np.ones(sets)
    catch = _catches(rng, family, 0.01 * hooks * np.exp(at_time + power[vessel] + ground[cell]), precision)
    density = np.exp(log_density)
    if family.startswith("delta"):
        catch, density = catch * (rng.random(sets) < expit(0.8 + at_time)), density * expit(0.8 + log_density)
    columns = {
        "fishing_year": FIRST_YEAR + year,
        "month": month + 1,
        "vessel_id": np.char.add("V", (vessel + 1).astype(str)),
        "region": np.array(REGIONS)[region],
        "cell": cell.astype(str),
        "start_latitude": np.array([-20.0, -10.0, -30.0])[region] + 5 * (cell % 2) + 5 * rng.random(sets),
        "start_longitude": 160 + 5 * (cell // 2 % 2) + 5 * rng.random(sets),
    }
    return Longline(pd.DataFrame(columns).assign(hooks=hooks, precision=precision, catch_kg=catch), density)


EQUAL: dict[str, Any] = {"weights": {"equal": ["cell"]}}
SCENARIOS: dict[str, dict[str, Any]] = {
    **{name: {"family": name} for name in ("lognormal", "gamma", "delta-lognormal", "tweedie", "negative-binomial")},
    "random vessels": {"terms": ["cell"], "random": ["vessel_id"]},
    "month within quarter": {"terms": ["vessel_id", "cell", "month"]},
    "prior weights": {"weights": "precision"},
    "prior weights, gamma": {"family": "gamma", "weights": "precision"},
    "prior weights, tweedie": {"family": "tweedie", "weights": "precision"},
    "prior weights, delta": {"family": "delta-lognormal", "weights": "precision"},
    "prior weights, delta, scaled as the warning advises": {"family": "delta-lognormal", "weights": "scaled"},
    "prior weights, random vessels": {"terms": ["cell"], "random": ["vessel_id"], "weights": "precision"},
    "cells weighted equally": EQUAL,
    "cells weighted equally, delta": {"family": "delta-lognormal", **EQUAL},
    "cells weighted equally, negative binomial": {"family": "negative-binomial", **EQUAL},
    "cells weighted equally, few sets": {"sets": 1500, **EQUAL},
    "cells weighted equally, few sets, gamma": {"sets": 1500, "family": "gamma", **EQUAL},
    "cells weighted equally, smooth and random": {"terms": ["cell", "smooth(hooks)"], "random": ["vessel_id"], **EQUAL},
}


def coverage(fleets: int) -> pd.DataFrame:
    """The share of 95% intervals that hold the truth: of each region by quarter, and of each region by year."""
    rows = []
    for name, scenario in SCENARIOS.items():
        options = dict(scenario)
        sets = options.pop("sets", 6000)
        for seed in range(fleets):
            family, is_weighted = options.get("family", "lognormal"), isinstance(options.get("weights"), str)
            fleet = longline(seed, family, sets, is_weighted=is_weighted)
            given = fleet.sets.assign(scaled=to_effective_size(fleet.sets.precision.to_numpy()))
            tables = cpue.standardise(given, **BASE | options, diagnostics=False).tables
            rows.append((name, fleet.covered(tables["split_index"]), fleet.covered(tables["level_index"])))
    return pd.DataFrame(rows, columns=["model", "by quarter", "by year"]).groupby("model", sort=False).mean()


def example() -> pd.DataFrame:
    """A logbook of counts of yellowfin tuna. A few sets are shallow, and aimed at swordfish."""
    sets, rng = longline(1, "negative-binomial", 4000).sets, np.random.default_rng(2)
    days = {"year": sets.fishing_year, "month": sets.month, "day": rng.integers(1, 29, len(sets))}
    is_shallow = rng.random(len(sets)) < 0.06
    columns = {
        "date": pd.to_datetime(pd.DataFrame(days)).dt.date,
        "vessel": sets.vessel_id,
        "lat": np.floor(10 * sets.start_latitude) / 10,
        "lon": np.floor(10 * sets.start_longitude) / 10,
        "hooks": sets.hooks,
        "hbf": np.where(is_shallow, rng.integers(4, 7, len(sets)), rng.integers(12, 25, len(sets))),
        "yft": rng.binomial(sets.catch_kg, np.where(is_shallow, 0.05, 0.3)),
    }
    return pd.DataFrame(columns).sort_values(["date", "vessel"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=40)
    parser.add_argument("--example", metavar="FILE")
    arguments = parser.parse_args()
    if arguments.example:
        example().to_csv(arguments.example, index=False)
    else:
        print(coverage(arguments.fleets).round(3))


if __name__ == "__main__":
    main()
