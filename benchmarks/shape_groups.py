"""Simulated groups of stocks with known shapes, for the meta-analyses.

Only the shapes follow the hierarchical model. Abundance has a trend and is autocorrelated, and the s.d.s are uniform.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from analysis.proportionality.quadrature import Population

DESIGNS = ((1, 2), (1, 3), (2, 3), (1, 2))  # surveys and CPUE series. Most of Harley et al.'s stocks have one survey
SERIES = 300  # of CPUE, in the project that is timed
SETTINGS = """\
[[source]]
table = "index"
path = "index.csv"

[comparison.stocks]
method = "structural"
cpue = "*"
reference = "*"

[meta_analysis.two_stage]
comparisons = ["stocks"]
by = ["species_group"]

[meta_analysis.hierarchical]
comparisons = ["stocks"]
method = "hierarchical"
by = ["species_group"]
"""


def simulate_group(
    seed: int, stocks: int, years: int, mean: float, sd: float = 0.3, shared_sd: float = 0
) -> list[Population]:
    """Every four stocks have ten CPUE series. `shared_sd` is that of an error common to a stock's CPUE series."""
    rng, populations = np.random.default_rng(seed), []
    for stock in range(stocks):
        surveys, fleets = DESIGNS[stock % len(DESIGNS)]
        swings = rng.normal(size=years)
        for year in range(1, years):
            swings[year] = 0.5 * swings[year - 1] + np.sqrt(0.75) * swings[year]
        abundance = rng.uniform(0.3, 0.9) * swings + rng.normal(-0.05, 0.04) * np.arange(years)
        loadings = np.r_[np.ones(surveys), rng.normal(mean, sd, fleets)]
        errors = rng.normal(0, rng.uniform(0.2, 0.6, surveys + fleets), (years, surveys + fleets))
        errors[:, surveys:] += rng.normal(0, shared_sd, (years, 1))
        populations.append(Population(abundance[:, None] * loadings + errors, surveys))
    return populations


def as_index(populations: list[Population], group: str) -> pd.DataFrame:
    """As the rows of an `index` source."""
    return pd.concat(
        pd.DataFrame({"year": 2000 + np.arange(len(logs)), "value": np.exp(logs)}).assign(
            series=f"{group}_{stock}_{place}",
            kind="survey" if place < population.surveys else "cpue",
            stock=f"{group}_{stock}",
            species_group=group,
        )
        for stock, population in enumerate(populations)
        for place, logs in enumerate(population.logs.T)
    )


def write_groups(folder: Path) -> None:
    """A project with 300 CPUE series of 12 years, from 120 stocks in three groups."""
    folder.mkdir(parents=True, exist_ok=True)
    means = {"cod": 0.75, "flatfish": 0.65, "hakes": 1.0}
    stocks = round(SERIES / 2.5 / len(means))
    groups = [as_index(simulate_group(seed, stocks, 12, means[name]), name) for seed, name in enumerate(means)]
    pd.concat(groups).to_csv(folder / "index.csv", index=False)
    (folder / "cpue.toml").write_text(SETTINGS, encoding="utf-8")
