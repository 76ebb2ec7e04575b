"""A fit with a parabola, set beside the same fit with the Pella-Tomlinson curve of the same peak.

Unless it peaks at half of B0, a parabola does not pass through zero. With the default peak it yields 56% of MSY from no
fish at all, so it can explain the catches of a depleted stock with too large a B0 and too small an MSY.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.production.curves import Curve
from warehouse.findings import Finding, serious

MATERIAL = 1.1  # the larger of two estimates over the smaller
COMPARED = {
    "msy_t": ("MSY", "{:,.0f} t"),
    "b0_t": ("B0", "{:,.0f} t"),
    "depletion": ("current biomass", "{:.1%} of B0"),
    "f_over_fmsy": ("F/Fmsy", "{:.2f}"),
    "current_production_t": ("current production", "{:,.0f} t"),
}
REMEDY = 'Set curve = "pella-tomlinson", which has the same peak and produces nothing from no fish'


def alternative_to(curve: Curve) -> Curve | None:
    """The curve to refit with, or None if this one already passes through zero."""
    return Curve("pella-tomlinson", curve.peak) if curve.name == "parabola" and curve.peak != 0.5 else None


def _differences(own: pd.Series, other: pd.Series, peak: float) -> Iterator[str]:
    for name, (label, form) in COMPARED.items():
        if name == "current_production_t" and min(own.depletion, other.depletion) >= peak:
            continue  # it falls to nothing at B0, where a ratio means little
        ours, theirs = own.get(name, np.nan), other.get(name, np.nan)
        if max(ours, theirs) > MATERIAL * min(ours, theirs):
            change = f" ({theirs / ours - 1:+.0%})" if ours > 0 else ""
            yield f"{label} is {form.format(theirs)} against {form.format(ours)}{change}"


def curve_findings(rows: pd.DataFrame, curve: Curve) -> Iterator[Finding]:
    """Warn if either fit takes the stock below the curve's peak, and they differ or only one has an estimate.

    `rows` are those of results.production_by_curve, with the parabola's first.
    """
    own, other = rows.iloc[0], rows.iloc[1]
    lowest = rows.lowest_depletion.min()
    if not lowest < curve.peak:
        return
    at_zero = float(curve.surplus(np.zeros(()))) / curve.peak
    fault = f"yields {at_zero:.0%} of MSY at zero biomass"
    if at_zero < 0:
        fault = f"has negative production below {2 * curve.peak - 1:.0%} of B0"
    cause = f"The stock falls as low as {lowest:.0%} of B0, and a parabola that peaks at {curve.peak:g} of B0 {fault}."
    if np.isnan(own.b0_t):
        gives = f"B0 {other.b0_t:,.0f} t and MSY {other.msy_t:,.0f} t"
        found = f"The parabola gives no estimate, but a Pella-Tomlinson curve gives {gives}. {cause}"
        yield serious("curve_decides", found, remedy=f"{REMEDY}.")
    elif np.isnan(other.b0_t):
        found = f"The result may rest on the production curve, since a Pella-Tomlinson curve gives no estimate. {cause}"
        remedy = 'Try curve = "fox", or peak = 0.5, which produce nothing from no fish.'
        yield serious("curve_decides", found, remedy=remedy)
    elif differences := "; ".join(_differences(own, other, curve.peak)):
        found = f"The result rests on the production curve. {cause} With a Pella-Tomlinson curve, {differences}."
        yield serious("curve_decides", found, remedy=f"{REMEDY}, unless the parabola is what you mean to assume.")
