"""The index of the mean catch, where the lognormal gives that of the geometric mean."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import VESSEL

# Catches made of several schools are more varied when there are fewer. That alone makes a large change in sound fleets.
LARGE_CHANGES = 1.8
WORTH_A_DELTA_MODEL = 0.3  # of a large change


def with_the_mean(parts: Sequence[Part], model: Model, with_zeros: Change | None) -> Iterator[Variant]:
    """Each time's effect is moved to where a gamma model would put it, given the other terms (Duan 1983).

    Huge catches by one vessel move their time, but add as much to the error by which that move is judged.
    `with_zeros` is the change that a lognormal model's zero catches would make. They are part of the mean.
    """
    part = parts[-1]
    if not part.family.is_logged or part.family.is_censored or model.zero_catch_kg:
        return
    times, weights = part.time_of_records, part.design.weights.times(np.ones(len(part.design)))
    shares = weights / times.sums(weights)[times.codes]
    residual = part.fitted.observed - part.fitted.expected
    residual = residual - times.sums(shares * residual)[times.codes]
    ratio = times.sums(shares * np.exp(residual))
    pulls = np.exp(residual) / ratio[times.codes] - 1 - residual
    variances = np.maximum(times.sums((shares * pulls) ** 2), times.sums(shares**2) * np.mean(pulls**2))
    if isinstance(vessels := part.design.records.columns.get(VESSEL.text), Category):
        is_known = vessels.codes >= 0
        cells = times.codes.astype(np.intp) * len(vessels.labels) + vessels.codes
        by_vessel = np.bincount(cells[is_known], (shares * pulls)[is_known], len(ratio) * len(vessels.labels))
        variances = np.maximum(variances, np.sum(by_vessel.reshape(len(ratio), len(vessels.labels)) ** 2, axis=1))
    covariance = part.times.centred(part.times.centred(np.diag(variances)).T)
    change = Change.by(part.index_from(part.times.centred(np.log(ratio)), covariance))
    kind = "changing_spread" if change.matters and change.size > LARGE_CHANGES else ""
    family = model.family.replace("lognormal", "gamma")
    if with_zeros and with_zeros.size > WORTH_A_DELTA_MODEL and not with_zeros.lost_years:
        change, family = Change.by(change.ratio.times(with_zeros.ratio)), "delta-gamma"
    yield Variant(
        "mean catches",
        ("With a family that follows the mean",),
        change,
        kind,
        f'Set family = "{family}" in the model.',
        ("The spread of the catches changes over the years, so their geometric mean does not follow their mean.",),
    )
