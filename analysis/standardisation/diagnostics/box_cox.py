"""Which power of the positive catch rates is nearest to normal, with the model's terms (Box & Cox 1964).

Dunn et al. (2000, section 5.3) name the log, the square root and this family, which holds both.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.special import boxcox, chdtri

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.encoders import Curve
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.protocol import Terms
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import Term
from warehouse.errors import EstimationError
from warehouse.findings import Finding, note

POWERS = np.arange(-20, 21) / 10
DROP_95 = chdtri(1, 0.05) / 2  # half of the upper 5% point of chi-squared
FAR_FROM_LOG = 0.2  # with thousands of records, far smaller powers are significant


def _transformed(per: str | None, middle: float, records: Records) -> np.ndarray:
    return boxcox(records.catch_rate(per) / middle, POWERS[:, None])


def _log_likelihoods(normal: LeastSquares, terms: Terms) -> np.ndarray:
    """At each of POWERS, up to a constant. Rates over their geometric mean need no Jacobian, since its log is zero."""
    rates = normal.columns.design.records.catch_rate(normal.per)
    middle = np.exp(normal.weights.counted(np.log(rates)) / normal.size)
    responses = Block(Term("powers", ()), curves=(Curve(len(POWERS), partial(_transformed, normal.per, middle)),))
    columns, products = normal.columns(terms), normal.columns.products
    products.fetch([[*columns.blocks, responses]])
    total = products(responses, responses).diagonal()
    residual = total - np.sum(columns.root.whiten(columns.against(responses, products)) ** 2, axis=0)
    if not (residual > 1e-12 * total).all():
        raise EstimationError("The terms fit the catch rates exactly, so no power is better than another.")
    return -normal.size / 2 * np.log(residual)


def box_cox_profile(normal: LeastSquares, terms: Terms) -> pd.DataFrame:
    """The profile at each of POWERS, and at its peak and its 95% bounds, which are interpolated."""
    profile = CubicSpline(POWERS, _log_likelihoods(normal, terms))
    best = max([*profile.derivative().roots(extrapolate=False), POWERS[0], POWERS[-1]], key=profile)
    bounds = profile.solve(float(profile(best)) - DROP_95, extrapolate=False)
    points = [
        *((power, None) for power in POWERS),
        *((power, "lower_95") for power in bounds[bounds < best][:1]),
        (best, "best"),
        *((power, "upper_95") for power in bounds[bounds > best][-1:]),
    ]
    rows = pd.DataFrame(points, columns=["power", "point"]).sort_values("power", kind="stable")
    return rows.assign(log_likelihood_drop=profile(best) - profile(rows.power), records=normal.n)


def box_cox_findings(profile: pd.DataFrame | None, model: Model) -> Iterator[Finding]:
    """A note if a lognormal part's catches are far from lognormal. The stress tests say whether the index moves."""
    if profile is None or model.parts.get("positive") != "lognormal":
        return
    best = profile.power[profile.point == "best"].item()
    if abs(best) > FAR_FROM_LOG and profile.log_likelihood_drop[profile.power == 0].max() > DROP_95:
        yield note(
            "power_far_from_log",
            f"The positive catch rates are nearest to normal at a Box-Cox power of {best:.2f}. The lognormal model "
            f"takes their log, which is a power of 0, and its residuals have a long {'lower' if best > 0 else 'upper'} "
            "tail.",
            remedy="Compare the index with that of a gamma model." if best > 0 else "Look at the largest catches.",
        )
