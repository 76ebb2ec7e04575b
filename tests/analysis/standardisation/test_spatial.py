"""All the data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import k1
from scipy.stats import gamma, norm

from analysis import standardise
from analysis.report.confidentiality.model_screen import _maps
from analysis.standardisation import tables
from analysis.standardisation.spatial import fitter
from analysis.standardisation.spatial.mesh import mesh_around
from analysis.standardisation.spatial.projection import Projection
from benchmarks.contraction import fits, judged, stock
from warehouse.errors import CpueError


@pytest.fixture(scope="module")
def small():
    simulated = stock(1, tows_a_year=100)
    return simulated.tows[simulated.tows.fishing_year % 3 == 0].reset_index(drop=True), simulated.grid


def spatial(tows, grid=None, spacing_km=70, yearly="iid", **options):
    return standardise(
        tows, grid, spatial={"spacing_km": spacing_km, "yearly": yearly}, **{"diagnostics": False} | options
    )


def test_distances_are_those_on_the_globe_across_the_date_line():
    latitude, longitude = np.array([-44.0, -42.5]), np.array([178.0, -176.0])
    north, east = np.radians(latitude), np.radians(longitude)
    arc = np.arccos(np.sin(north).prod() + np.cos(north).prod() * np.cos(east[1] - east[0]))
    first, second = Projection.about(latitude, longitude).km(latitude, longitude)
    assert np.hypot(*(second - first)) == pytest.approx(6371 * arc)
    assert (second > first).all()


def test_a_field_has_the_matern_covariance_and_is_flat_within_triangles():
    points = np.random.default_rng(0).uniform(-100, 100, (5000, 2))
    mesh = mesh_around(points, 8)
    np.testing.assert_allclose(mesh.locate(points).matrix(len(mesh)) @ mesh.vertices, points, atol=1e-9)
    assert np.isnan(mesh.locate(np.array([[500.0, 0]])).weights).all()
    distance = np.hypot(*mesh.vertices.T)
    covariance = np.linalg.inv(mesh.precision(60)[0].toarray())[distance.argmin()]
    near = (distance > 0) & (distance < 60)
    scaled = np.sqrt(8) / 60 * distance[near]
    assert covariance[distance.argmin()] == pytest.approx(1, abs=0.07)
    np.testing.assert_allclose(covariance[near], scaled * k1(scaled), atol=0.03)


class Dense:
    """The same model with every matrix written out, and no gradients."""

    def __init__(self, fit, tows, yearly):
        (part,) = fit._parts.values()
        self.mesh, self.projection, self.yearly = part.fields.prior.mesh, part.fields.projection, yearly
        self.years = np.unique(tows.fishing_year)
        self.x = self.rows(tows)

    def rows(self, tows):
        points = self.projection.km(tows.start_latitude.to_numpy(), tows.start_longitude.to_numpy())
        field = self.mesh.locate(points).matrix(len(self.mesh)).toarray()
        year = 1.0 * (tows.fishing_year.to_numpy()[:, None] == self.years)
        by_year = [field * column[:, None] for column in year.T] if self.yearly != "none" else []
        return np.hstack([year, field, *by_year])

    def precision(self, point):
        space, apart = self.mesh.precision(np.exp(point[0]))[0].toarray(), np.arange(len(self.years))
        blocks = [space / np.exp(2 * point[1])]
        if self.yearly != "none":
            rho = np.tanh(point[3]) if self.yearly == "ar1" else 0
            blocks.append(np.kron(np.linalg.inv(rho ** np.abs(apart[:, None] - apart)), space / np.exp(2 * point[2])))
        return block_diag(*blocks)

    def laplace(self, point, derivatives):
        prior = self.precision(point)
        penalty, b = block_diag(np.zeros((len(self.years),) * 2), prior), getattr(self, "b", np.zeros(self.x.shape[1]))
        for _ in range(50):
            height, score, weight = derivatives(self.x @ b, point[-1])
            information = self.x.T @ (weight[:, None] * self.x) + penalty
            b = b + (step := np.linalg.solve(information, self.x.T @ score - penalty @ b))
            if np.abs(step).max() < 1e-8:
                break
        self.b, self.information = b, information
        return -height + (b @ penalty @ b + np.linalg.slogdet(information)[1] - np.linalg.slogdet(prior)[1]) / 2


@pytest.mark.parametrize(("family", "yearly"), [("lognormal", "ar1"), ("lognormal", "none"), ("gamma", "iid")])
def test_the_fit_and_its_total_match_a_dense_calculation(small, family, yearly, monkeypatch):
    monkeypatch.setattr(fitter, "ENOUGH", 1e-5)
    monkeypatch.setattr(fitter, "SETTLED", 1e-6)
    tows, grid = small
    tows = tows[tows.catch_kg > 0]
    y = tows.catch_kg = tows.catch_kg / 300 * np.exp(np.sin(tows.fishing_year / 4 + 2 * (tows.start_longitude % 360)))
    fit, y = spatial(tows, grid, 110, yearly, family=family), y.to_numpy()
    dense = Dense(fit, tows, yearly)

    def derivatives(predictor, log_dispersion):
        scale = np.exp(log_dispersion)
        if family == "lognormal":
            height = norm.logpdf(np.log(y), predictor, np.sqrt(scale)).sum()
            return height, (np.log(y) - predictor) / scale, np.full(len(y), 1 / scale)
        ratio = y / np.exp(predictor)
        return gamma.logpdf(y, 1 / scale, scale=scale * np.exp(predictor)).sum(), (ratio - 1) / scale, ratio / scale

    (part,) = fit._parts.values()
    ours = np.append(part.fields.prior.parameters, np.log(fit.tables["model_summary"].dispersion))
    here = dense.laplace(ours, derivatives)
    bounds = [*part.fields.prior.bounds, (-9, 9)]
    assert here - minimize(dense.laplace, ours, (derivatives,), bounds=bounds, options={"maxiter": 3}).fun < 1e-3
    dense.laplace(ours, derivatives)
    covariance, totals, gradients = np.linalg.inv(dense.information), [], []
    for year in dense.years:
        cells = grid.assign(fishing_year=year, start_latitude=grid.latitude, start_longitude=grid.longitude)
        x = dense.rows(cells)
        amount, variance = grid.area_km2.to_numpy() * np.exp(x @ dense.b), np.einsum("ij,ij->i", x @ covariance, x)
        totals.append(amount @ np.exp(variance / 2) * np.exp((family == "lognormal") * np.exp(ours[-1]) / 2))
        gradients.append(amount @ x / amount.sum())
    predicted = fit.predict(cells, "link")
    np.testing.assert_allclose(predicted.value, x @ dense.b, atol=1e-4)
    np.testing.assert_allclose(predicted.se, np.sqrt(variance), rtol=1e-4)
    np.testing.assert_allclose(fit.tables["area_index"].total, totals, rtol=1e-4)
    centred = gradients - np.mean(gradients, axis=0)
    np.testing.assert_allclose(
        fit.tables["index_covariance"].covariance, (centred @ covariance @ centred.T).ravel(), atol=1e-6
    )


@pytest.mark.slow
def test_both_methods_halve_the_error_of_a_contracting_stock():
    rows = []
    for seed in range(3):
        simulated = stock(seed, tows_a_year=700, is_even=True)
        every = fits(simulated, tweedie_power=1.5)
        rows += [{"model": name} | judged(fit, simulated.truth) for name, fit in every.items()]
    found = pd.DataFrame(rows).groupby("model").mean()
    print(found.to_string())
    assert found["last over first"]["plain"] > 0.15
    assert (found["last over first"].drop("plain").abs() < found["last over first"]["plain"] / 2).all()
    assert (found.coverage.drop("plain") >= 0.9).all()


def test_the_index_ignores_the_date_line_row_order_and_units(small):
    tows, grid = small
    options = {"family": "delta-lognormal", "terms": "smooth(hour)", "random": "vessel_id"}
    tows = tows.assign(hour=tows.index % 24)
    moved = tows.assign(start_longitude=(tows.start_longitude + 150) % 360, catch_kg=tows.catch_kg / 1000)
    first = spatial(tows, grid, **options)
    second = spatial(moved.sample(frac=1, random_state=1), grid.assign(longitude=grid.longitude - 210), **options)
    np.testing.assert_allclose(first.index[["value", "log_se"]], second.index[["value", "log_se"]], rtol=1e-3)
    np.testing.assert_allclose(first.tables["area_index"].total, 1000 * second.tables["area_index"].total, rtol=1e-3)
    assert first.tables["area_index"].longitude.between(178.5, 181.5).all()


def test_area_weights_sum_predictions_and_report_the_empty_cells(small):
    tows, _ = small
    tows = tows[(tows.stat_area != 101) | (tows.fishing_year != 2010)]
    km2 = {area: 5000 if area == 101 else 100 for area in tows.stat_area.unique()}
    fit = standardise(tows, family="tweedie", area_weights={"km2": km2})
    cells = pd.MultiIndex.from_product([fit.index.fishing_year, km2], names=["fishing_year", "stat_area"]).to_frame()
    same = standardise(tows, family="tweedie", terms="stat_area", random="fishing_year:stat_area", diagnostics=False)
    amounts = (same.predict(cells).value * cells.stat_area.map(km2)).unstack()
    totals = fit.tables["area_index"].set_index("fishing_year")
    np.testing.assert_allclose(totals.total, amounts.sum(axis=1))
    np.testing.assert_allclose(totals.unfished_share[2010], amounts[101][2010] / amounts.loc[2010].sum())
    assert any("not fished that year, in 2010" in text for text in fit.warnings)
    plain = standardise(tows, terms="stat_area", diagnostics=False)
    weighted = standardise(tows, area_weights={}, diagnostics=False)
    np.testing.assert_allclose(weighted.tables["area_index"].non_spatial_value, plain.index.value)
    assert any("equal weights" in text for text in weighted.warnings)


def test_maps_withhold_squares_with_too_few_vessels(small):
    fit = spatial(*small, family="tweedie", diagnostics=True)
    frames = _maps(fit._frames, 3)
    density, residuals = frames[tables.DENSITY_MAP], frames[tables.RESIDUAL_MAP]
    thin = density.vessels.between(1, 2)
    assert thin.any()
    assert density.relative_density[thin].isna().all()
    assert density.relative_density[density.vessels > 2].notna().all()
    assert residuals.residual.isna().tolist() == (residuals.vessels < 3).tolist()
    assert density.density.isna().all()
    assert frames[tables.AREA_INDEX].total.isna().all()
    assert {"density", "residual_map", "distribution", "against_non_spatial"} <= set(fit.figures)
    assert {"field_range", "field_variance", "unfished_share", "mesh_spacing"} <= set(fit.checks.check_name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda tows, grid: spatial(tows, grid, 0.5), "the limit is 2,000. Set spacing_km"),
        (lambda tows, grid: spatial(tows.assign(start_latitude=np.nan)), "It needs a position"),
        (lambda tows, grid: spatial(tows.drop(columns="start_longitude")), "needs columns of numbers named"),
        (lambda tows, grid: spatial(tows, grid.assign(latitude=-grid.latitude)), "The grid lies outside the data"),
        (lambda tows, grid: standardise(tows, area_weights={"km2": {101: 5}}), "has no km2"),
        (lambda tows, grid: standardise(tows, terms="fishing_year:stat_area"), "set `by`"),
    ],
)
def test_a_mistake_gives_a_plain_message(small, change, message):
    with pytest.raises(CpueError, match=message):
        change(*small)


def test_a_fit_that_does_not_converge_says_so(small, monkeypatch):
    monkeypatch.setattr(fitter, "MOST_PROPOSALS", 1)
    with pytest.raises(CpueError, match="did not converge"):
        spatial(*small)
