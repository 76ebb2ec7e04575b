"""python -m benchmarks.in_memory cpue|glum MODEL RECORDS.parquet: the time to fit a data frame, without diagnostics.

The gamma and the Tweedie have five categories and four numeric columns, and both programs start from the same frame.
This prints the seconds of the first fit in a process, the median of three more, and the log year effects.
"""

import re
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.fleets import FIXED, SMOOTHS

CATEGORIES = ["fishing_year", "vessel_id", "month", "stat_area", "target_species"]
POWER = 1.5  # glum cannot estimate it
MODELS: dict[str, dict[str, Any]] = {
    "gamma": {"family": "gamma", "terms": ["vessel_id", *FIXED]},
    "tweedie": {"family": "tweedie", "tweedie_power": POWER, "terms": ["vessel_id", *FIXED]},
    "smooths_mixed": {"family": "tweedie", "terms": SMOOTHS[1:], "random": ["vessel_id"]},  # glum has no such model
}

Fit = Callable[[pd.DataFrame, str], dict[int, float]]


def with_cpue() -> Fit:
    from cpue import standardise

    def fit(tows: pd.DataFrame, model: str) -> dict[int, float]:
        logs = np.log(standardise(tows, diagnostics=False, **MODELS[model]).index.set_index("fishing_year").value)
        return dict(zip(logs.index, logs - logs.iloc[0], strict=True))

    return fit


def with_glum() -> Fit:
    from glum import GeneralizedLinearRegressor, TweedieDistribution

    def fit(tows: pd.DataFrame, family: str) -> dict[int, float]:
        tows = tows[tows.catch_kg > 0] if family == "gamma" else tows
        depth = (tows.bottom_depth_m - tows.bottom_depth_m.mean()) / tows.bottom_depth_m.std()
        columns = tows[CATEGORIES].astype("category")
        columns = columns.assign(depth=depth, square=depth**2, cube=depth**3, log_duration=np.log(tows.duration_h))
        distribution = TweedieDistribution(2 if family == "gamma" else POWER)
        model = GeneralizedLinearRegressor(family=distribution, link="log", alpha=0, drop_first=True)
        model.fit(columns, tows.catch_kg)
        years = (re.fullmatch(r"fishing_year\[(\d+)\]", name) for name in model.feature_names_)
        return {int(year[1]): effect for year, effect in zip(years, model.coef_, strict=True) if year}

    return fit


def main(program: str, model: str, path: str) -> None:
    fit, tows, seconds = {"cpue": with_cpue, "glum": with_glum}[program](), pd.read_parquet(path), []
    for _ in range(4):
        start = time.perf_counter()
        effects = fit(tows, model)
        seconds.append(time.perf_counter() - start)
    print(f"first,{seconds[0]}\nlater,{np.median(seconds[1:])}")
    for year, effect in effects.items():
        print(f"{year},{effect:.12g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
