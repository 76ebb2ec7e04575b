"""The index of the mean catch, where the lognormal gives that of the geometric mean."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.part import Part
from analysis.standardisation.settings import Model


def with_the_mean(parts: Sequence[Part], model: Model) -> Iterator[Variant]:
    """Each time's effect is moved to where a gamma model would put it, given the other terms (Duan 1983).

    One huge catch moves its time, but adds as much to the error by which that move is judged.
    """
    part = parts[-1]
    if not part.family.is_logged or part.family.is_censored or model.zero_catch_kg:
        return
    times, weights = part.time_of_records, part.design.weights.times(np.ones(len(part.design)))
    shares = weights / times.sums(weights)[times.codes]
    residual = part.fitted.observed - part.fitted.expected
    residual = residual - times.sums(shares * residual)[times.codes]
    ratio = times.sums(shares * np.exp(residual))
    squares = (np.exp(residual) / ratio[times.codes] - 1 - residual) ** 2
    variances = np.maximum(times.sums(shares**2 * squares), times.sums(shares**2) * squares.mean())
    covariance = part.times.centred(part.times.centred(np.diag(variances)).T)
    yield Variant(
        "mean catches",
        ("With a family that follows the mean",),
        Change.by(part.index_from(part.times.centred(np.log(ratio)), covariance)),
        "changing_spread",
        f'Set family = "{model.family.replace("lognormal", "gamma")}" in the model.',
        ("The spread of the catches changes over the years, so their geometric mean does not follow their mean.",),
    )
