"""The deterministic model from end to end: the fit, its intervals, projections, and refits at other shapes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.frames import each_group
from analysis.production import tables
from analysis.production.by_curve import alternative_to
from analysis.production.curves import Curve, depletions
from analysis.production.likelihood import Series, agreement, spare_values
from analysis.production.search import PRODUCTIVITIES, Search
from analysis.production.settings import Production
from analysis.production.start import start_findings
from warehouse.errors import EstimationError, listing
from warehouse.findings import Finding, caution, serious
from warehouse.store.schema import Table


def _search(catches: pd.DataFrame, indices: pd.DataFrame, options: Production, shapes: Mapping[str, float]) -> Search:
    series = [
        Series(
            name,
            (rows.year - catches.year.iloc[0]).to_numpy(int),
            rows.value.to_numpy(float),
            np.hypot(rows.cv.to_numpy(float), options.process_cv) if name in options.use_cvs else None,
            shapes.get(name, 1.0),
        )
        for name, rows in each_group(indices, "series")
    ]
    productivity = None if options.productivity == "estimate" else float(options.productivity)
    curve, taken = Curve(options.curve, options.peak_share), catches.catch_t.to_numpy(float)
    return Search(curve, taken, options.initial_depletion, productivity, series, options.errors)


def _quantities(search: Search, size: np.ndarray | float, productivity: np.ndarray | float) -> dict[str, Any]:
    b0, depletion = search.b0(size), search.path(size, productivity)[..., -1]
    return {
        "b0_t": b0,
        "current_biomass_t": b0 * depletion,
        "current_production_t": b0 * productivity * search.curve.surplus(depletion),
        "msy_t": b0 * productivity * search.curve.peak,
        "depletion": depletion,
        "productivity": productivity,
    }


def _point(search: Search) -> dict[str, Any]:
    found = _quantities(search, *search.best[:2]) if search.has_estimate else {}
    return {name: float(found.get(name, np.nan)) for name in tables.QUANTITIES} | {"is_bounded": search.is_bounded}


def _intervals(search: Search) -> pd.DataFrame:
    point = _point(search)
    rows = [
        (name, point[name], np.min(values), np.max(values) if search.is_bounded or not name.endswith("_t") else np.inf)
        for name, values in _quantities(search, *search.region).items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "estimate", "lower_95", "upper_95"])


def _leslie(search: Search, series: Series) -> float:
    """Where a line through the index against the catch taken so far reaches zero."""
    taken = np.append(0, np.cumsum(search.catches))[series.places] / search.catches.sum()
    slope, intercept = np.polyfit(taken, series.values, 1) if np.ptp(taken) else (0, 0)
    return -intercept / slope * search.catches.sum() if slope < -1e-12 * intercept else np.nan


def _fitted_tables(
    search: Search, catches: pd.DataFrame, indices: pd.DataFrame, options: Production
) -> Iterator[tuple[Table, pd.DataFrame]]:
    (size, productivity, _), current_year = search.best, catches.year.iloc[-1] + 1
    b0, path = search.b0(size), search.path(size, productivity)
    spread = search.b0(search.region[0])[:, None] * search.path(*search.region)
    trajectory = {
        "year": np.append(catches.year, current_year),
        "catch_t": np.append(search.catches, np.nan),
        "biomass_t": b0 * path,
        "production_t": b0 * productivity * search.curve.surplus(path),
        "lower_95_t": spread.min(axis=0),
        "upper_95_t": spread.max(axis=0) if search.is_bounded else np.inf,
    }
    yield tables.TRAJECTORY, pd.DataFrame(trajectory)

    fit, fits = agreement(path, search.indices, options.errors), []
    for series, scale in zip(search.indices, fit.scales, strict=True):
        rows = indices[indices.series == series.name].rename(columns={"value": "observed", "cv": "sampling_cv"})
        given = series.cvs if series.cvs is None or options.errors == "normal" else np.sqrt(np.log1p(series.cvs**2))
        columns = {
            "expected": scale * path[series.places] ** series.shape,
            "cv": float(fit.cv) if given is None else given,
            "error_distribution": options.errors.removesuffix("al"),
            "q": float(scale / b0**series.shape),
            "shape": series.shape,
            "leslie_biomass_t": _leslie(search, series),
        }
        fits.append(rows.drop(columns=["age", "season_start", "season_end"]).assign(**columns))
    yield tables.FIT, pd.concat(fits)

    projections, years = [], current_year + np.arange(options.projection_years + 1)
    for catch in options.projection_catches_t or sorted({0, search.catches[-1], _point(search)["msy_t"]}):
        ahead = np.nan_to_num(depletions(search.curve, b0, productivity, np.full(len(years) - 1, catch), path[-1]))
        projections.append(pd.DataFrame({"catch_t": float(catch), "year": years, "depletion": ahead}))
    yield tables.PROJECTION, pd.concat(projections).assign(biomass_t=lambda rows: b0 * rows.depletion)


def _profile(search: Search) -> pd.DataFrame:
    sizes = np.union1d(search.grid[0], search.region[0][::4])
    productivity, misfit = search.profile(sizes)
    rows = {"b0_t": search.b0(sizes), "productivity": productivity, "log_likelihood_drop": misfit - search.best[2]}
    return pd.DataFrame(rows)[np.isfinite(misfit)]


def _with_curve(search: Search, main: Search) -> dict[str, Any]:
    """A row of results.production_by_curve."""
    point = _point(search)
    return {name: point[name] for name in tables.QUANTITIES} | {
        "curve": search.curve.name,
        "lowest_depletion": search.path(*search.best[:2]).min() if search.has_estimate else np.nan,
        "log_likelihood_drop": search.best[2] - main.best[2],
    }


def _search_findings(search: Search, lower: float) -> Iterator[Finding]:
    if (spare := spare_values(search.indices, search.parameters)) is not None and spare < 1:
        yield serious(
            "too_few_years_for_cv",
            f"{listing(series.name for series in search.indices if series.cvs is None)} has too few years to estimate "
            "a c.v.: the model can pass through every value, which then outweigh the other indices and make the "
            "intervals too narrow.",
            remedy="Give it c.v.s and add it to use_cvs, or leave it out.",
        )
    if not search.has_estimate:
        yield serious(
            "no_estimate",
            "The data do not bound B0: the indices do not fall as catches are taken, so a stock too large to be "
            f"affected fits best. There is no estimate, only that B0 is above {lower:,.0f} t.",
        )
        return
    if not search.is_bounded:
        found = "The data do not bound B0 from above: a stock too large for the catches to affect fits nearly as well."
        yield serious("no_upper_bound", found)
    size, productivity, _ = search.best
    if search.productivity is None and not 1.001 * PRODUCTIVITIES[0] < productivity < PRODUCTIVITIES[1] / 1.001:
        found = f"Productivity is at its limit of {productivity:.3g}, so the data do not determine it."
        yield caution("productivity_at_limit", found, remedy="Set it instead.")
    if not np.isfinite(search.misfit(np.array([size - 1e-5]), productivity)[0]):
        found = "B0 is the smallest that could have supplied the catches, so they set it, not the indices."
        yield caution("b0_set_by_catches", found)


def fit_deterministic(
    catches: pd.DataFrame,
    indices: pd.DataFrame,
    options: Production,
    own_shapes: Mapping[str, float],
    estimated: Mapping[str, float],
) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    cpue, search = list(own_shapes), _search(catches, indices, options, own_shapes)
    if not np.isfinite(search.best[2]):
        raise EstimationError("No B0 keeps the stock alive: this curve has no production at initial_depletion.")
    intervals = _intervals(search)
    findings = [*start_findings(search, catches.year.iloc[0]), *_search_findings(search, intervals.lower_95[0])]

    trials = [("assumed", dict.fromkeys(cpue, float(shape))) for shape in options.shapes if cpue]
    trials += [(str(options.comparison), dict(estimated))] * bool(estimated)
    refits = [(source, shapes, _search(catches, indices, options, shapes)) for source, shapes in trials]
    by_shape = [
        {"shape": np.mean(list(shapes.values())), "source": source, **_point(refit)}
        | {"log_likelihood_drop": refit.best[2] - search.best[2]}
        for source, shapes, refit in refits
    ]
    frames = {
        tables.ESTIMATE: pd.DataFrame([_point(search) | {"interval_drop": search.drop}]),
        tables.INTERVAL: intervals,
        tables.PROFILE: _profile(search),
        tables.SHAPE: pd.DataFrame(by_shape),
    }
    if other := alternative_to(search.curve):
        fits = search, replace(search, curve=other)
        frames[tables.BY_CURVE] = pd.DataFrame([_with_curve(each, search) for each in fits])
    if search.has_estimate:
        frames.update(_fitted_tables(search, catches, indices, options))
    return frames, findings
