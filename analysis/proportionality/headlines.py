"""A result in a line or two."""

import pandas as pd

from analysis.kind import Frames
from analysis.proportionality import tables
from warehouse.findings import Audience


def _bias(plain_pct: float, weighted_pct: float) -> str:
    return (
        f"\nSimulated at these series, the structural estimator's bias is {plain_pct:+.0f}%, or {weighted_pct:+.0f}% "
        f"when estimates are weighted by precision. Harley et al. allow {tables.HARLEY_BIAS_PCT:+d}%."
    )


def _other_ratios(rows: pd.DataFrame, column: str) -> str:
    """A line on one estimate's rows at other ratios of c.v.s, if its verdict changes among them."""
    if rows.verdict.nunique() < 2:
        return ""
    return (
        "\nWhether the interval holds 1 depends on the assumed c.v.s. From a quarter to four times their ratio, the "
        f"shape runs from {rows[column].iloc[0]:.2f} to {rows[column].iloc[-1]:.2f}."
    )


def comparison_headline(frames: Frames, audience: Audience) -> str:
    fits = frames(tables.ESTIMATE)
    good = fits[fits.is_admissible]
    measured = good.dropna(subset="bias")
    total = measured["shape"].sum()
    bias = _bias(100 * measured.bias.sum() / total, 100 * measured.weighted_bias.sum() / total) if total > 0 else ""
    if len(fits) > 1:
        median = f", with a median shape of {good['shape'].median():.2f}" if len(good) else ""
        return f"{len(good)} of {len(fits)} fits are admissible{median}.{bias}"
    fit = fits.iloc[0]
    if not fit.is_admissible:
        return f"Not admissible. {fit.reason}"
    bounds = f"{fit.lower_95:.2f} to {fit.upper_95:.2f}"
    ratios = _other_ratios(frames(tables.CV_SENSITIVITY), "shape")
    return f"Shape {fit['shape']:.2f} (95% interval {bounds}) from {fit.pairs} years.\n{fit.power}{bias}{ratios}"


def meta_analysis_headline(frames: Frames, audience: Audience) -> str:
    priors = frames(tables.PRIOR)
    prior = priors.iloc[0]
    how = " pooled as angles" if prior.pooled_as == "angles" else ""
    has_bias = priors.simulated_bias_pct.notna().iloc[0]
    # With no variance, a mean of 0.99 would put the whole prior below 1.
    mass = f", with {prior.mass_below_1:.0%} of the prior below 1" if prior.variance > 0 else ""
    by_ratio = frames(tables.PRIOR_CV_SENSITIVITY)
    ratios = _other_ratios(by_ratio[by_ratio.group_by == "all"], "mean")
    return (
        f"Over {prior.fits} fits{how}, shape has mean {prior['mean']:.2f} (95% interval {prior.mean_lower_95:.2f} to "
        f"{prior.mean_upper_95:.2f}) and variance {prior.variance:.3f}{mass}.{ratios}"
    ) + (_bias(prior.simulated_bias_pct, prior.weighted_bias_pct) if has_bias else "")


def simulation_headline(frames: Frames, audience: Audience) -> str:
    return f"{len(frames(tables.SIMULATION))} scenarios were simulated."
