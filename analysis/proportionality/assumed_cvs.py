"""How far orthogonal shapes rest on their assumed c.v.s, and the warnings for when the defaults decide the verdict."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.proportionality.orthogonal import error_ratio, fit_orthogonal, log_sd, refit_orthogonal
from analysis.proportionality.settings import LARGEST_ASSUMED_CV
from warehouse.findings import Technical, Text

Row = dict[str, Any]
# Of the ratio of c.v.s. The CPUE's c.v. is multiplied, and the reference's is held.
MULTIPLES = {0.25: "a quarter of", 0.5: "half", 1.0: "once", 2.0: "twice", 4.0: "four times"}
UNDERSTATED = "Such c.v.s leave out changes in catchability, so may be too low."


def verdict(lower: float, upper: float) -> str:
    """Where an interval lies. A move from below 1 to above it is a change, since some ratio between them holds 1."""
    return "below 1" if upper < 1 else "above 1" if lower > 1 else "holds 1"


def typical_cv(yearly: Sequence[Any]) -> float:
    """The root mean square of a series' own c.v.s. NaN if most years lack one, or if any is too large to be a c.v."""
    cvs = pd.to_numeric(pd.Series(yearly), errors="coerce")
    given = cvs[cvs > 0]
    is_usable = 2 * len(given) >= len(cvs) and given.max() <= LARGEST_ASSUMED_CV
    return float(np.sqrt((given**2).mean())) if is_usable else np.nan


def shape_with(cpue: np.ndarray, reference: np.ndarray, cpue_cv: float, reference_cv: float) -> Row:
    """The orthogonal shape with these c.v.s, its interval and its verdict."""
    fit = fit_orthogonal(cpue, reference, cpue_cv, reference_cv)
    row = {"cpue_cv": cpue_cv, "reference_cv": reference_cv, "shape": fit.shape}
    return row | {"lower_95": fit.lower_95, "upper_95": fit.upper_95, "verdict": verdict(fit.lower_95, fit.upper_95)}


def shapes_by_ratio(cpue: np.ndarray, reference: np.ndarray, cpue_cv: float, reference_cv: float) -> Iterator[Row]:
    """The orthogonal shape at each multiple of the ratio of these c.v.s."""
    for multiple in MULTIPLES:
        yield {"ratio_multiple": multiple} | shape_with(cpue, reference, multiple * cpue_cv, reference_cv)


def can_refit(fits: pd.DataFrame) -> pd.Series:
    """Which estimates are orthogonal, and hold enough to give their shapes at another ratio."""
    return fits.error_ratio.notna() & (fits.pairs > 2) & (fits["shape"] > 0)


def with_cvs(fits: pd.DataFrame, cpue_cvs: pd.Series, reference_cvs: pd.Series) -> pd.DataFrame:
    """The estimates as they would be with these c.v.s. Any that cannot be refitted stay as they are."""
    changed = fits.copy()
    for at in fits.index[can_refit(fits)]:
        k = error_ratio(cpue_cvs[at], reference_cvs[at])
        fit = refit_orthogonal(fits["shape"][at], fits.se[at], int(fits.pairs[at]), fits.error_ratio[at], k)
        changed.loc[at, ["shape", "se", "error_ratio"]] = [fit.shape, fit.se, k]
    return changed


def implied_cpue_cv(k: float, reference_cv: float) -> float:
    """The CPUE's c.v. that has an error ratio of k to this c.v. of the reference."""
    return float(np.sqrt(np.expm1(min(k * log_sd(reference_cv), 10) ** 2)))


def interval(row: Mapping[str, Any]) -> str:
    """A shape and its bounds in words, as in "0.60 (0.54 to 0.66)"."""
    upper = f"{row['upper_95']:.2f}" if np.isfinite(row["upper_95"]) else "infinity"
    return f"{row['shape']:.2f} ({row['lower_95']:.2f} to {upper})"


def change_of_verdict(rows: Sequence[Row]) -> str | None:
    """The shape as fitted, and at the nearest multiple that gives another verdict. None if no multiple does."""
    (fitted,) = (row for row in rows if row["ratio_multiple"] == 1)
    others = [row for row in rows if row["verdict"] != fitted["verdict"]]
    if not others:
        return None
    nearest = min(others, key=lambda row: abs(np.log2(row["ratio_multiple"])))
    return f"{interval(fitted)}, but {interval(nearest)} at {MULTIPLES[nearest['ratio_multiple']]} the ratio of c.v.s"


def as_settings(cvs: Mapping[str, float]) -> Technical:
    """C.v.s as they would be written, as in "cpue_cv = 0.1 and reference_cv = 0.3", and as a report gives them."""
    of = {"cpue_cv": "CPUE", "reference_cv": "the reference"}
    return Technical(
        " and ".join(f"{key} = {cv:.2g}" for key, cv in cvs.items()),
        " and ".join(f"{cv:.2g} for {of[key]}" for key, cv in cvs.items()),
    )


def own_cv_suggestion(fit: Row, cpue: np.ndarray, reference: np.ndarray, unset: Sequence[str]) -> Text:
    """What the series' own c.v.s would give in place of the defaults. Empty if they have none."""
    own = {key: fit[f"own_{key}"] for key in unset if np.isfinite(fit[f"own_{key}"])}
    if not own:
        return ()
    cvs = {"cpue_cv": fit["assumed_cpue_cv"], "reference_cv": fit["assumed_reference_cv"]} | own
    shape = interval(shape_with(cpue, reference, **cvs))
    return " The series' own c.v.s suggest ", as_settings(own), f", for a shape of {shape}. {UNDERSTATED}"
