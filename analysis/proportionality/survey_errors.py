"""The surveys' log sigma, pooled by the equation that pools the CPUE series' (Harley et al. 2001, Discussion)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.proportionality import tables
from analysis.proportionality.random_effects import RandomEffects
from analysis.proportionality.settings import MetaAnalysis
from analysis.reading import as_frame

OPTIONAL = dict.fromkeys(["analysis", "stock", "species", "age", "gear", "species_group"])


def _once_each(errors: pd.DataFrame) -> RandomEffects:
    """Fits that share a survey estimate one error from the same data, so their average is no more precise than they."""
    weights = errors.log_sigma_se**-2
    errors = errors.assign(weight=weights, weighted=weights * np.log(errors.sigma))
    means = errors.groupby(["survey_series", "stock", "species", "age"], dropna=False)[["weight", "weighted"]].mean()
    return RandomEffects((means.weighted / means.weight).to_numpy(), means.weight.to_numpy() ** -0.5)


def pool_survey_errors(table: Any, options: MetaAnalysis) -> Iterator[dict[str, Any]]:
    """Rows of results.shape_prior_survey_error, from those of results.shape_survey_error. A group needs two surveys."""
    if table is None:
        return
    errors = as_frame(table, ["survey_series", "sigma", "log_sigma_se"], OPTIONAL).astype({"age": "Int64"})
    errors = errors[(errors.sigma > 0) & (errors.log_sigma_se > 1e-6) & np.isfinite(errors.log_sigma_se)]
    if options.comparisons and errors.analysis.notna().any():
        errors = errors[errors.analysis.isin(options.comparisons)]
    groups = [("all", "all", errors)] + [(by, str(name), own) for by in options.by for name, own in errors.groupby(by)]
    for by, name, own in groups:
        if len((model := _once_each(own)).se) > 1:
            row = {"group_by": by, "group_name": name, "surveys": len(model.se)}
            bounds = dict(zip(tables.BOUNDS, [*model.mean_bounds(), *model.variance_bounds()], strict=True))
            yield row | bounds | {"mean": model.mean, "variance": model.variance, "median_sigma": np.exp(model.mean)}
