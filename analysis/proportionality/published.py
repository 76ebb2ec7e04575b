"""Estimates of shape that were made elsewhere, and are given with 95% intervals (Dunn et al. 2000, Tables 3 and 4)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from analysis.proportionality.orthogonal import error_ratio
from analysis.proportionality.settings import DEFAULT_CVS, PublishedShape
from warehouse.errors import SettingsError

BOUNDS = ["lower_95", "upper_95"]


def published_rows(estimates: Sequence[PublishedShape]) -> pd.DataFrame:
    """The `estimates` of a meta-analysis, with the columns that a comparison's would have."""
    rows = []
    for own in estimates:
        row = own.model_dump(exclude={"series", *DEFAULT_CVS}) | {"cpue_series": own.series}
        if own.method == "orthogonal":
            cvs = {key: getattr(own, key) or default for key, default in DEFAULT_CVS.items()}
            row |= {f"assumed_{key}": cv for key, cv in cvs.items()} | {"error_ratio": error_ratio(**cvs)}
            row["cv_source"] = "stated" if own.cpue_cv and own.reference_cv else "default"
        rows.append(row)
    return pd.DataFrame(rows)


def _mean_reach(estimate: pd.Series, lower: pd.Series, upper: pd.Series) -> pd.Series:
    """How far an interval reaches from its estimate, on whichever sides it has a bound. NaN if that is nowhere."""
    reach = pd.concat([estimate - lower, upper - estimate], axis="columns").mean(axis="columns")
    return reach.where(reach > 0)


def with_errors_from_intervals(fits: pd.DataFrame) -> pd.DataFrame:
    """Each admissible estimate that has no s.e. takes the one that would give its interval.

    A structural interval is the estimate ± 1.96 s.e. An orthogonal one, which has an `error_ratio`, is symmetrical in
    its angle (Dunn et al. 2000, equation 5), but is cut off at 0 and at infinity. Such a bound says nothing.
    """
    own = fits[fits.se.isna() & fits.is_admissible]
    shape, k, (lower, upper) = own["shape"], own.error_ratio, (own[name] for name in BOUNDS)
    if (faulty := (lower > shape) | (upper < shape)).any():
        raise SettingsError(f"In row {own.index[faulty][0] + 1} of the table, the shape is outside its interval.")
    lower, upper = lower.where(np.isfinite(lower)), upper.where(np.isfinite(upper))
    angle, least, most = ((value / k).apply(np.arctan) for value in (shape, lower.where(lower > 0), upper))
    t = np.where(own.pairs > 2, stdtrit(own.pairs.to_numpy(float) - 2, 0.975), ndtri(0.975))
    # No interval of equation 5 reaches further than 45°, though one with rounded bounds may seem to.
    angle_se = (2 * _mean_reach(angle, least, most).clip(upper=np.pi / 4)).apply(np.sin) / (2 * t)
    se = (angle_se * (k + shape**2 / k)).where(k.notna(), _mean_reach(shape, lower, upper) / ndtri(0.975))
    return fits.assign(se=fits.se.fillna(se))
