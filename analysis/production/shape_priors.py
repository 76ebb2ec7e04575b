"""A prior on the shape of each CPUE series: as given, from Harley et al. (2001), or from another analysis."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.frames import each_group, each_row
from analysis.production.settings import Prior, ShapePrior
from analysis.proportionality.tables import HARLEY_PRIORS
from warehouse.errors import EstimationError, listing, suggestion
from warehouse.findings import Finding, serious

WIDTH_95 = 2 * 1.959963984540054  # in standard errors


def _widened(median: float, log_variance: float, spec: ShapePrior) -> Prior:
    return Prior(median=float(median), log_sd=float(np.sqrt(spec.widen * log_variance)))


def _from_normal(mean: float, variance: float, spec: ShapePrior) -> Prior:
    """A shape is positive, so a normal prior becomes the lognormal that has its median and its c.v."""
    return _widened(mean, np.log1p(variance / mean**2), spec)


def stated_prior(spec: ShapePrior) -> Prior:
    if spec.harley:
        return _from_normal(*HARLEY_PRIORS["shape"][spec.harley], spec)
    assert spec.median
    assert spec.log_sd
    return _widened(spec.median, spec.log_sd**2, spec)


def _of_group(priors: pd.DataFrame, spec: ShapePrior) -> pd.DataFrame:
    """Where a stock and a species share a name, say, the grouping comes first: "stock COD"."""
    names, wanted = priors.group_name.str.lower(), spec.group.lower()
    return priors[(names == wanted) | (priors.group_by + " " + names == wanted)]


def members_behind(priors: pd.DataFrame, members: pd.DataFrame, spec: ShapePrior) -> pd.DataFrame:
    """The rows of results.shape_prior_member on which the prior that `from_meta_analysis` gives rests."""
    by, name = _of_group(priors, spec)[["group_by", "group_name"]].iloc[0]
    if by not in members:
        return members
    return members[members.astype({"age": "Int64"})[by].astype("string").isin([name])]


def from_meta_analysis(priors: pd.DataFrame, spec: ShapePrior) -> Prior:
    """`priors` are its rows of results.shape_prior. The mean's own error is added, since the variance may be 0."""
    priors = priors[priors.parameter == "shape"]
    rows = _of_group(priors, spec)
    if len(rows) != 1:
        in_full = listing(f'"{row.group_by} {row.group_name}"' for row in each_row(rows))
        hint = f"Choose among {in_full}." if len(rows) else suggestion(spec.group, priors.group_name.unique())
        raise EstimationError(f"{spec.meta_analysis} has no one prior on shape for the group '{spec.group}'. {hint}")
    row = rows.iloc[0]
    variance = row.variance + ((row.mean_upper_95 - row.mean_lower_95) / WIDTH_95) ** 2
    if not (row["mean"] > 0 and 0 < variance < np.inf):
        raise EstimationError(f"{spec.meta_analysis} does not bound a positive shape, so gives no prior.")
    return _from_normal(row["mean"], variance, spec)


def from_comparison(fits: pd.DataFrame, spec: ShapePrior) -> dict[str, Prior]:
    """`fits` are usable rows of results.shape_estimate. Those of one series share its errors, so are not pooled."""
    is_bounded = (fits.lower_95 > 0) & np.isfinite(fits.upper_95)
    from_bounds = (fits.upper_95.where(is_bounded) / fits.lower_95).map(np.log) / WIDTH_95
    fits = fits.assign(log_sd=from_bounds.fillna(fits.se / fits["shape"]))
    fits = fits[(fits.log_sd > 0) & np.isfinite(fits.log_sd)]
    return {
        series: _widened(np.exp(np.log(rows["shape"]).median()), rows.log_sd.median() ** 2, spec)
        for series, rows in each_group(fits, "cpue_series")
    }


def counted_twice(
    source: str, references: Sequence[str], indices: Sequence[str], every: pd.DataFrame
) -> Iterator[Finding]:
    """`references` are those behind the prior, and `every` has each series' survey, by which two may share stations."""
    names = {name for joined in references for name in (joined, *joined.split(", "))}
    surveys = every.survey[every.series.isin(names)].dropna()
    again = [name for name in indices if name in names or every.survey[every.series == name].isin(surveys).any()]
    if again:
        yield serious(
            "data_counted_twice",
            f"The data of {listing(again)} are counted twice: in the prior on shape from {source}, and again as an "
            "index. The intervals are too narrow.",
            remedy="Take it out of `index`, or keep it and give a prior that does not rest on it, "
            'such as shape = { harley = "gadiformes", widen = 2 }.',
        )
