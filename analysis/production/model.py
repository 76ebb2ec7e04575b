"""A production model by either method, and the result that users hold."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analysis.production import tables
from analysis.production.by_curve import curve_findings
from analysis.production.curves import Curve
from analysis.production.deterministic import fit_deterministic
from analysis.production.inputs import blank_catch_findings, error_findings, read_catches, read_indices, stock_findings
from analysis.production.kind import PRODUCTION
from analysis.production.settings import Prior, Production
from analysis.production.shape_priors import stated_prior
from analysis.production.state_space.model import fit_state_space
from analysis.result import Result
from analysis.series_findings import index_of_numbers
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ProductionFit(Result):
    _kind = PRODUCTION

    @property
    def estimate(self) -> pd.Series:
        """B0, current biomass and production, MSY and the rest."""
        return self._frames[tables.ESTIMATE].iloc[0]

    @property
    def trajectory(self) -> pd.DataFrame:
        """Catch, biomass and production by year."""
        return self._frames[tables.TRAJECTORY]

    @property
    def checks(self) -> pd.DataFrame:
        """The acceptance checks of a state-space fit."""
        return self._frames[tables.CHECK]

    @staticmethod
    def plot_curves(fits: Mapping[str, "ProductionFit"]) -> "Figure":
        """The production curves of several fits in one figure, each labelled with its key."""
        models = {name: fit._frames.__getitem__ for name, fit in fits.items() if len(fit._frames[tables.CURVE])}
        if without := [name for name in fits if name not in models]:
            raise EstimationError(f"{listing(without)} has no estimate of B0, so no curve to draw. Leave it out.")
        if not models:
            raise EstimationError("There is no fit to draw.")
        return resolve_name("analysis.production.charts:overlaid_curves")(models).figure()


def _shapes(indices: pd.DataFrame, options: Production, priors: Mapping[str, Prior] | None) -> dict[str, float | Prior]:
    """Each CPUE series' fixed shape, or its prior. A series of no stated kind is taken for CPUE."""
    cpue = list(indices.series[~indices.kind.isin(["survey", "model"])].unique())
    if others := [name for name in options.series_shapes if name not in cpue]:
        raise SettingsError(f"series_shapes names {listing(others)}, which is not CPUE, so is taken as proportional.")
    spec, unfixed = options.priors.shape, [name for name in cpue if name not in options.series_shapes]
    if not spec:
        return {name: options.series_shapes.get(name, options.shape) for name in cpue}
    if not unfixed:
        raise SettingsError("priors.shape has no CPUE series to apply to. A survey is taken as proportional.")
    if priors is None:
        priors = dict.fromkeys(unfixed, stated_prior(spec))
    if without := [name for name in unfixed if name not in priors]:
        raise EstimationError(
            f"{spec.analysis} has no usable estimate of shape for {listing(without)}. Fix it in series_shapes, or give "
            "another prior."
        )
    return {name: options.series_shapes.get(name) or priors[name] for name in cpue}


def _fitted_curve(curve: Curve, b0: float, productivity: float) -> pd.DataFrame:
    shares = np.arange(1, 101) / 100
    production = b0 * productivity * curve.surplus(shares)
    return pd.DataFrame({"depletion": shares, "biomass_t": b0 * shares, "production_t": production})


def fit_stock(
    catch_table: Any,
    index_table: Any,
    options: Production,
    estimated: Mapping[str, float],
    findings: list[Finding],
    shape_priors: Mapping[str, Prior] | None = None,
) -> ProductionFit:
    """`estimated` are a comparison's shapes to refit with, and `shape_priors` those that come from another analysis."""
    catches = read_catches(catch_table, options)
    indices = read_indices(index_table, catches, options)
    findings = [*findings, *blank_catch_findings(catch_table, catches, options), *error_findings(indices, options)]
    findings += stock_findings(indices, catches)
    findings += [
        index_of_numbers(name, "is fitted as one of biomass")
        for name in indices.series[indices.measure == "number"].unique()
    ]
    # An infinite c.v. that gets this far is not used, and would stop the analyses that read the fit's tables.
    indices = indices.assign(cv=indices.cv.where(np.isfinite(indices.cv))).drop(columns=["measure", "origin", "stock"])
    shapes = _shapes(indices, options, shape_priors)
    if options.method == "state-space":
        frames, of_fit = fit_state_space(catches, indices, options, shapes, estimated)
    else:
        fixed = {name: shape for name, shape in shapes.items() if not isinstance(shape, Prior)}
        frames, of_fit = fit_deterministic(catches, indices, options, fixed, estimated)

    curve, estimate = Curve(options.curve, options.peak_share), frames[tables.ESTIMATE]
    if tables.BY_CURVE in frames:
        of_fit += curve_findings(frames[tables.BY_CURVE], curve)
    if tables.TRAJECTORY in frames:
        frames[tables.CURVE] = _fitted_curve(curve, estimate.b0_t[0], estimate.productivity[0])
    if tables.INTERVAL in frames:
        b0 = frames[tables.INTERVAL].set_index("quantity").loc["b0_t"]
        estimate = estimate.assign(b0_lower_95_t=b0.lower_95, b0_upper_95_t=b0.upper_95)
    note = " ".join(finding.sentence() for finding in of_fit)
    estimate = estimate.assign(stock=catches.stock[0], current_year=catches.year.iloc[-1] + 1, note=note or None)
    frames[tables.ESTIMATE] = estimate.assign(method=options.method, curve=curve.name, peak=curve.peak)
    return ProductionFit(options, frames, [*findings, *of_fit])
