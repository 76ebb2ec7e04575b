"""Indices with their fitted values, from stock assessments or from production models, checked."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.reading import as_frame, refuse

REQUIRED = ["year", "observed", "expected"]
OPTIONAL: dict[str, Any] = {"series": "index", "cv": np.nan, "sampling_cv": np.nan, "q": np.nan, "leverage": 0.0}
OPTIONAL |= dict.fromkeys(["kind", "species", "error_distribution"])


def _named_by_model(fits: pd.DataFrame) -> pd.DataFrame:
    """An index that several production models fit, as in `results.production_fit`, is `model/index` in each."""
    is_shared = fits.groupby("series").analysis.transform("nunique") > 1
    return fits.assign(series=fits.series.mask(is_shared, fits.analysis + "/" + fits.series)).drop(columns="analysis")


def read_fits(table: Any, distribution: str = "lnorm") -> pd.DataFrame:
    """A row with no observation is a year without the index, and is passed over."""
    fits = _named_by_model(as_frame(table, REQUIRED, OPTIONAL | {"analysis": None}))
    fits = fits.dropna(subset="observed").sort_values(["series", "year"])
    stated = fits.error_distribution.fillna(distribution).str.lower().replace("log(norm)", "lognorm")
    fits = fits.assign(error_distribution=stated, sampling_cv=fits.sampling_cv.fillna(fits.cv))
    is_known = stated.isin(["norm", "lnorm", "lognorm"])
    refuse(fits[~is_known], "has an unknown error_distribution", "Use norm, lnorm or lognorm.")
    refuse(fits[fits.duplicated(["series", "year"])], "has more than one row", "Give each series its own name.")
    refuse(fits[~(fits.expected > 0)], "has an expected value that is missing or not positive", "Correct it.")
    refuse(fits[(fits.observed <= 0) & (stated != "norm")], "has an observed value that is not positive", "Remove it.")
    for column in ("kind", "error_distribution"):
        refuse(fits[fits.groupby("series")[column].transform("nunique") > 1], f"changes its {column}", "Give it one.")
    # A state-space model's biomass follows part of each value's error. Its residuals are scaled up to the whole error.
    follows = fits.leverage.between(0, 1, inclusive="neither")
    power = 1 / np.sqrt(1 - fits.leverage.where(follows))
    whole = fits.observed * (fits.expected / fits.observed.where(follows)) ** power
    return fits.assign(expected=whole.where(follows, fits.expected), leverage=0.0)  # so that it is done only once
