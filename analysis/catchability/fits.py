"""Indices with their fitted values, from stock assessments or from production models, checked."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analysis.reading import as_frame, refuse, require_known
from warehouse.errors import EstimationError

if TYPE_CHECKING:
    from warehouse.connection import Warehouse

REQUIRED = ["year", "observed", "expected"]
OPTIONAL: dict[str, Any] = {"series": "index", "cv": np.nan, "sampling_cv": np.nan, "q": np.nan}
OPTIONAL |= dict.fromkeys(["kind", "species", "error_distribution"])


def fits_in_warehouse(warehouse: "Warehouse", names: list[str]) -> pd.DataFrame:
    """A production model stands for all its indices, each named `model/index`."""
    loaded = as_frame(warehouse.table("marts.assessment_fit"), REQUIRED, OPTIONAL)
    own = as_frame(warehouse.table("results.production_fit"), ["analysis", *REQUIRED], OPTIONAL)
    require_known(
        names, pd.concat([loaded.series, own.analysis]), "assessment_fit series, or production model with a fit, named"
    )
    own = own[own.analysis.isin(names)].assign(
        series=lambda rows: [f"{a}/{s}" for a, s in zip(rows.analysis, rows.series, strict=True)]
    )
    frames = [rows for rows in (loaded[loaded.series.isin(names)] if names else loaded, own) if len(rows)]
    if not frames:
        raise EstimationError(
            "There is nothing to check. Load an assessment_fit source, or list production models in `series`."
        )
    return pd.concat(frames)


def read_fits(table: Any, distribution: str = "lnorm") -> pd.DataFrame:
    """A row with no observation is a year without the index, and is passed over."""
    fits = as_frame(table, REQUIRED, OPTIONAL).dropna(subset="observed").sort_values(["series", "year"])
    stated = (
        fits.error_distribution.astype(object)
        .fillna(distribution)
        .astype(str)
        .str.lower()
        .replace("log(norm)", "lognorm")
    )
    fits = fits.assign(error_distribution=stated, sampling_cv=fits.sampling_cv.fillna(fits.cv))
    refuse(
        fits[~stated.isin(["norm", "lnorm", "lognorm"])],
        "has an unknown error_distribution",
        "Use norm, lnorm or lognorm.",
    )
    refuse(fits[fits.duplicated(["series", "year"])], "has more than one row", "Give each series its own name.")
    refuse(fits[~(fits.expected > 0)], "has an expected value that is missing or not positive", "Correct it.")
    refuse(fits[(fits.observed <= 0) & (stated != "norm")], "has an observed value that is not positive", "Remove it.")
    for column in ("kind", "error_distribution"):
        refuse(fits[fits.groupby("series")[column].transform("nunique") > 1], f"changes its {column}", "Give it one.")
    return fits
