"""A state-space fit from end to end, as its result tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.production import tables
from analysis.production.by_curve import alternative_to
from analysis.production.curves import Curve
from analysis.production.settings import Prior, Production
from analysis.production.state_space import checks, diagnostics, status
from analysis.production.state_space.estimate import Estimate, best_of, fit_from, refit, starts_of
from analysis.production.state_space.inputs import stock_of, timed, timing_findings
from analysis.production.state_space.stock import B0, PRODUCTIVITY
from warehouse.errors import EstimationError
from warehouse.findings import Finding
from warehouse.store.findings import SENTENCE, sentence_rows
from warehouse.store.schema import Table


def _bounded(name: str, interval: status.Interval) -> dict[str, float]:
    return dict(zip((name, f"{name}_lower_95", f"{name}_upper_95"), interval, strict=True))


def _trajectory(fit: Estimate, first_year: int) -> pd.DataFrame:
    stock, rows = fit.stock, []
    for year in range(stock.states):
        biomass = fit.interval([B0, fit.state(year)])
        row = {"biomass_t": biomass.estimate, "lower_95_t": biomass.lower, "upper_95_t": biomass.upper}
        row |= _bounded("b_over_bmsy", status.b_over_bmsy(fit, year))
        if year < len(stock.catches):
            row |= {"catch_t": stock.catches[year], **_bounded("f_over_fmsy", status.f_over_fmsy(fit, year))}
        rows.append({"year": first_year + year, **row})
    return pd.DataFrame(rows).assign(
        production_t=status.production(fit, fit.point.parameters, fit.point.states),
        process_error=stock.process_errors(fit.point.parameters, fit.point.states)[0],
    )


def _fitted(fit: Estimate, rows: pd.DataFrame) -> pd.DataFrame:
    level, sd, shape = fit.stock.of_observations(fit.point.parameters)
    fitted = rows[["series", "kind", "species", "year", "time_of_year"]].assign(
        observed=rows.value,
        sampling_cv=rows.cv,
        expected=np.exp(level + shape * (fit.stock.weights @ fit.point.states)),
        cv=sd,
        error_distribution="lognorm",
        q=np.exp(level - shape * fit.point.parameters[B0]),
        shape=shape,
        one_step_residual=diagnostics.one_step_residuals(fit),
        leverage=diagnostics.leverages(fit),
    )
    return fitted.sort_values(["series", "year"])


def _starts(best: Estimate, fits: list[Estimate | None]) -> pd.DataFrame:
    rows = []
    for start, fit in zip(starts_of(best.stock), fits, strict=True):
        row = {"start_b0_t": np.exp(start[B0]), "start_productivity": np.exp(start[PRODUCTIVITY])}
        if fit and fit.has_converged:
            row |= {"b0_t": np.exp(fit.point.parameters[B0]), "b_over_bmsy": status.b_over_bmsy(fit).estimate}
            row |= {"log_likelihood_drop": fit.point.value - best.point.value}
        rows.append(row | {"has_converged": bool(fit and fit.has_converged)})
    return pd.DataFrame(rows)


def _results(fit: Estimate | None, main: Estimate, options: Production) -> dict[str, object]:
    """The figures by which a refit is compared with the main fit. There are none for one that did not converge."""
    if not (fit and fit.has_converged):
        return {}
    found = status.quantities(fit, options.seed)
    return {
        **{name: found[name].estimate for name in (*tables.QUANTITIES, "f_over_fmsy")},
        **_bounded("b_over_bmsy", found["b_over_bmsy"]),
        "log_likelihood_drop": fit.point.value - main.point.value if main.has_converged else np.nan,
    }


def _by_curve(fit: Estimate, other: Curve, options: Production) -> pd.DataFrame:
    """The refit is made from every start, so that it is what setting `curve` would give."""
    stock, rows = replace(fit.stock, curve=other), []
    refitted = best_of([fit_from(stock, start) for start in starts_of(stock)])
    for curve, each in ((fit.stock.curve, fit), (other, refitted)):
        lowest = np.exp(each.point.states.min()) if each and each.has_converged else np.nan
        rows.append({"curve": curve.name, "lowest_depletion": lowest} | _results(each, fit, options))
    return pd.DataFrame(rows, columns=tables.BY_CURVE.names[1:])


def _by_shape(
    fit: Estimate, cpue: list[str], options: Production, estimated: Mapping[str, float]
) -> Iterator[dict[str, object]]:
    """A fit that has a prior on shape, or another shape than 1, always stands beside the proportional one."""
    if not cpue:
        return
    places = fit.stock.place("shape", np.array([fit.stock.names.index(name) for name in cpue]))
    own, has_prior = np.exp(fit.point.parameters[places]), fit.stock.spreads[places].any()
    trials = [("assumed", np.full(len(cpue), shape)) for shape in {*options.shapes, *([] if (own == 1).all() else [1])}]
    if estimated:
        trials.append((str(options.comparison), np.array([estimated.get(name, 1.0) for name in cpue])))
    for source, shapes in sorted(trials, key=lambda trial: trial[1].mean()):
        stock = fit.stock.with_prior(places, shapes, 0)
        other = fit if np.allclose(own, shapes) and not has_prior else refit(stock, fit)
        yield {"shape": shapes.mean(), "source": source} | _results(other, fit, options)
    if has_prior:
        yield {"shape": own.mean(), "source": tables.FROM_PRIOR} | _results(fit, fit, options)


def _tables(
    fit: Estimate, peels: dict[int, Estimate], rows: pd.DataFrame, first_year: int, options: Production
) -> dict[Table, pd.DataFrame]:
    found = status.quantities(fit, options.seed)
    taken = options.projection_catches_t or sorted({0, fit.stock.catches[-1], found["msy_t"].estimate})
    years = first_year + len(fit.stock.catches) + np.arange(options.projection_years + 1)
    limits = sorted({*options.limits, fit.stock.curve.peak})
    projections, risks = status.project(fit, taken, years, limits, options.seed)
    intervals = [(name, *interval) for name, interval in found.items()]
    return {
        tables.INTERVAL: pd.DataFrame(intervals, columns=tables.INTERVAL.names[1:]),
        tables.TRAJECTORY: _trajectory(fit, first_year),
        tables.FIT: _fitted(fit, rows),
        tables.PROJECTION: projections,
        tables.RISK: risks,
        tables.RETROSPECTIVE: diagnostics.retrospective({0: fit} | peels, first_year),
        tables.HINDCAST: diagnostics.hindcasts(fit, peels, first_year),
        tables.PRIOR: diagnostics.priors_against_estimates(fit),
    }


def fit_state_space(
    catches: pd.DataFrame,
    indices: pd.DataFrame,
    options: Production,
    shapes: Mapping[str, float | Prior],
    estimated: Mapping[str, float],
) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    """The tables and the findings. A fit that does not converge has no estimates.

    `shapes` are those of the main fit, and `estimated` a comparison's to refit with.
    """
    rows, first_year = timed(indices, catches, options), int(catches.year.iloc[0])
    stock = stock_of(catches, rows, options, shapes)
    from_starts = [fit_from(stock, start) for start in starts_of(stock)]
    if not (fit := best_of(from_starts)):
        raise EstimationError(
            "No start gives a biomass history that can supply the catches. Check that priors.b0_t is in tonnes, and "
            "is above the largest catch."
        )
    frames, made = {tables.START: _starts(fit, from_starts)}, list(checks.of_convergence(fit))
    estimate: dict[str, object] = {"is_bounded": False}
    if fit.has_converged:
        peels, scale = diagnostics.peels_of(fit), checks.of_scale(fit)
        frames |= _tables(fit, {years: peel for years, peel in peels.items() if peel}, rows, first_year, options)
        frames[tables.SHAPE] = pd.DataFrame(_by_shape(fit, list(shapes), options, estimated))
        estimate = dict(zip(frames[tables.INTERVAL].quantity, frames[tables.INTERVAL].estimate, strict=True))
        estimate["is_bounded"] = bool(scale.is_ok)
        estimate["mohn_rho_biomass"] = diagnostics.mohn_rho(frames[tables.RETROSPECTIVE], "b_over_bmsy")
        estimate["mohn_rho_harvest"] = diagnostics.mohn_rho(frames[tables.RETROSPECTIVE], "f_over_fmsy")
        made += [
            *checks.of_status(fit, first_year),
            checks.of_starts(fit, from_starts),
            *checks.of_residuals(frames[tables.FIT]),
            *checks.of_peels(frames[tables.RETROSPECTIVE], peels),
            *checks.of_hindcasts(frames[tables.HINDCAST], stock.names),
            scale,
            *checks.of_priors(fit, frames[tables.PRIOR]),
            *checks.of_first_year(fit, first_year),
        ]
    findings = [*timing_findings(rows), *(check.finding for check in made if check.is_ok is False)]
    if other := alternative_to(stock.curve):
        frames[tables.BY_CURVE] = _by_curve(fit, other, options)
    frames[tables.CHECK] = pd.DataFrame(check.row for check in made)
    frames[SENTENCE] = pd.DataFrame(sentence_rows(text for check in made for text in check.texts))
    frames[tables.ESTIMATE] = pd.DataFrame([estimate])
    return frames, findings
