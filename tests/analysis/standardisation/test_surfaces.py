"""Smooths of a stated size, surfaces, and the effects of interactions. All the data are simulated."""

import ibis
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag, null_space
from scipy.optimize import minimize
from scipy.special import expit

import analysis
from analysis.report.confidentiality.levels import Support
from analysis.report.confidentiality.model_screen import screen_model
from analysis.standardisation import tables
from analysis.standardisation.charts import terms as term_charts
from analysis.standardisation.records import reading
from analysis.standardisation.terms import parse_term
from analysis.standardisation.wording import term_words
from analysis.stored import Reader
from warehouse.errors import SettingsError

SURFACE = "smooth(start_longitude, start_latitude)"


@pytest.fixture(scope="module")
def tows():
    """The fleet moves east over the years, across the date line and onto better ground."""
    rng, size = np.random.default_rng(5), 1200
    year, vessel = rng.integers(0, 4, size), rng.integers(0, 8, size)
    east, north = rng.beta(1 + year / 2, 2, size), rng.beta(2, 1.5, size)
    shape = np.sin(4 * east) * (0.3 + north) - 2 * (north - 0.5) ** 2 + east
    log_rate = 2 - 0.1 * year + shape + rng.normal(0, 0.3, 8)[vessel]
    positive = np.exp(log_rate + rng.normal(0, 0.5, size))
    columns = {"start_longitude": 178 + 4 * east, "start_latitude": -45 + 2 * north, "shape": shape}
    return pd.DataFrame({"fishing_year": 2000 + year, "vessel_id": vessel.astype(str), **columns}).assign(
        depth=rng.uniform(100, 700, size),
        gear=rng.choice(["a", "b"], size),
        stat_area=np.where(east > 0.5, "east", "west"),
        positive=positive,
        catch_kg=positive * (rng.random(size) < expit(2 * shape - 1.5)),
    )


def fit(table, **options):
    return analysis.standardise(table, **{"diagnostics": False, **options})


def regression_spline(x):
    """The basis whose coefficients are its values at the knots, and its penalty by quadrature."""
    knots = np.quantile(np.unique(x), np.linspace(0, 1, 5))
    spline, edges = CubicSpline(knots, np.eye(5), bc_type="natural"), np.linspace(knots[0], knots[-1], 20_001)
    bends = spline((edges[1:] + edges[:-1]) / 2, 2)
    penalty = bends.T @ bends
    return spline(x), penalty / np.linalg.norm(penalty)


def dense_reml(table, family):
    """Each linear predictor, its error and the effective d.f., with full matrices and random vessels."""
    (a, of_a), (b, of_b) = regression_spline(table.start_longitude), regression_spline(table.start_latitude)
    product = (a[:, :, None] * b[:, None]).reshape(len(table), 25)
    centred = null_space(product.sum(axis=0)[None])
    years, vessels = (pd.get_dummies(table[name]).to_numpy(float) for name in ("fishing_year", "vessel_id"))
    x = np.hstack([years, product @ centred, vessels])
    bends = [centred.T @ own @ centred for own in (np.kron(of_a, np.eye(5)), np.kron(np.eye(5), of_b))]
    y = np.log(table.catch_kg.to_numpy()) if family == "lognormal" else (table.catch_kg > 0).to_numpy(float)

    def solve(point):
        first, second, of_vessels, variance = np.exp([*point, 0][:4])
        penalty = block_diag(np.zeros((4, 4)), first * bends[0] + second * bends[1], of_vessels * np.eye(8))
        if family == "lognormal":
            information = x.T @ x / variance
            beta = np.linalg.solve(information + penalty, x.T @ y / variance)
            loss = (np.sum((y - x @ beta) ** 2) / variance + len(y) * np.log(variance)) / 2
        else:
            beta = np.zeros(x.shape[1])
            for _ in range(8):
                chance = expit(x @ beta)
                information = x.T @ (x * (chance * (1 - chance))[:, None])
                beta += np.linalg.solve(information + penalty, x.T @ (y - chance) - penalty @ beta)
            loss = np.logaddexp(0, x @ beta).sum() - y @ x @ beta
        log_penalty = np.log(np.linalg.eigvalsh(penalty)[7:]).sum()  # four years, x, y and xy are free
        criterion = loss + (beta @ penalty @ beta + np.linalg.slogdet(information + penalty)[1] - log_penalty) / 2
        return criterion, beta, np.linalg.inv(information + penalty), information

    start = [1.0, 1.0, 2.0, -1.0][: 4 if family == "lognormal" else 3]
    search = {"method": "L-BFGS-B", "bounds": [(-10, 20)] * len(start), "options": {"eps": 1e-5, "ftol": 1e-12}}
    best = minimize(lambda point: solve(point)[0], start, **search)
    _, beta, covariance, information = solve(best.x)
    return x @ beta, np.sqrt(np.einsum("ij,jk,ik->i", x, covariance, x)), np.trace(covariance @ information)


@pytest.mark.parametrize(("family", "catch"), [("lognormal", "positive"), ("binomial", "catch_kg")])
def test_a_surface_is_the_tensor_product_that_dense_reml_gives(tows, family, catch):
    table = tows.assign(catch_kg=tows[catch])
    predictor, se, freedom = dense_reml(table, family)
    result = fit(table, family=family, terms=[SURFACE], random=["vessel_id"])
    found = result.predict(table, scale="link")
    assert found.value.to_numpy() == pytest.approx(predictor, abs=2e-3)
    assert found.se.to_numpy() == pytest.approx(se, rel=2e-3)
    assert result.tables["model_summary"].edf.item() == pytest.approx(freedom, abs=0.03)


@pytest.mark.parametrize("family", ["delta-gamma", "tweedie", "negative-binomial"])
def test_a_surface_is_selected_and_recovers_the_ground_with_every_table(tows, family):
    table = tows.assign(catch_kg=tows.catch_kg.round())
    result = analysis.standardise(table, family=family, candidates=[SURFACE])
    assert set(result.steps.term) == {"fishing_year", SURFACE}
    effects = result.tables["term_effect"].query("term == @SURFACE and part != 'binomial'")
    east, north = (effects.x - 178) / 4, (effects.y + 45) / 2
    assert np.corrcoef(effects.effect, np.sin(4 * east) * (0.3 + north) - 2 * (north - 0.5) ** 2 + east)[0, 1] > 0.85
    assert np.isfinite(result.index.vessel_cv).all()
    assert result.stress_tests.largest_change.notna().all()
    assert result.checks.query("check_name == 'aliasing'").is_ok.all()


def test_a_surface_does_not_depend_on_order_units_logs_or_how_longitudes_are_written(tows):
    table = tows.assign(catch_kg=tows.positive)
    other = table.assign(start_longitude=(table.start_longitude + 180) % 360 - 180, e=np.exp(table.start_latitude / 9))
    first = fit(table, terms=[SURFACE])
    second = fit(other.sample(frac=1, random_state=0), terms=["smooth(log(e), start_longitude)"])
    assert second.predict(other).to_numpy() == pytest.approx(first.predict(table).to_numpy(), rel=1e-4)
    assert first.predict(other).to_numpy() == pytest.approx(first.predict(table).to_numpy())


def test_a_surface_of_few_values_is_a_smaller_one(tows):
    table = tows.assign(catch_kg=tows.positive, two=tows.depth // 400, three=tows.depth // 250, one=1.0)
    steps = {x: fit(table, terms=[f"smooth({x}, start_latitude)"]).steps.df.iloc[-1] for x in ("one", "two", "three")}
    assert steps == {"one": 4, "two": 9, "three": 14}


@pytest.mark.parametrize(
    "space",
    [
        {"area_weights": {}},
        {"spatial": {"spacing_km": 90, "yearly": "none"}},
        {"by": "gear", "weights": {"equal": ["stat_area"]}},
    ],
)
def test_a_surface_describes_places_in_a_sum(tows, space):
    result = fit(tows.assign(catch_kg=tows.positive), terms=[SURFACE, "vessel_id"], **space)
    assert np.log(result.index.value).tolist() == pytest.approx([0.15, 0.05, -0.05, -0.15], abs=0.07)
    treatments = result.tables["reference_value"].set_index("column_name").treatment
    assert treatments[["start_longitude", "start_latitude"]].tolist() == ["own records"] * 2


@pytest.mark.parametrize(
    "options",
    [
        {"terms": [SURFACE]},
        {"terms": ["smooth(depth, 15)"]},
        {"terms": ["smooth(start_longitude, constant)"]},
        pytest.param({"terms": [SURFACE], "random": ["vessel_id"], "family": "tweedie"}, marks=pytest.mark.slow),
    ],
)
def test_surfaces_and_large_smooths_are_fitted_in_an_engine(tows, monkeypatch, options):
    table = tows.assign(constant=1.0)
    expected = fit(table, **options)
    monkeypatch.setattr(reading, "_collect", None)
    found = fit(ibis.duckdb.connect(threads=1).create_table("records", table), in_engine=True, **options)
    pd.testing.assert_frame_equal(found.index[["value", "log_se"]], expected.index[["value", "log_se"]], rtol=1e-5)
    pd.testing.assert_frame_equal(found.predict(table[:20]), expected.predict(table[:20]), rtol=1e-5)


def test_a_smooth_has_the_size_that_is_stated(tows):
    table = tows.assign(catch_kg=tows.positive * np.exp(np.sin(tows.depth / 15)))
    fits = {k: fit(table, terms=[f"smooth(depth{k})"]) for k in (", 3", "", ", 10", ", 40")}
    assert [own.steps.df.iloc[-1] for own in fits.values()] == [2, 9, 9, 39]
    pd.testing.assert_frame_equal(fits[""].index, fits[", 10"].index)
    curve = fits[", 40"].predict(table.assign(fishing_year=2000), scale="link").value
    assert np.corrcoef(curve, np.sin(table.depth / 15))[0, 1] > 0.97


def test_the_grammar_of_smooths():
    assert parse_term("smooth(a, log(b))") == parse_term("smooth( log(b),a )") != parse_term("smooth(a):smooth(log(b))")
    assert term_words("smooth(log(depth_m), hour):gear") == "log depth and hour (smooth surface) by gear"
    for text, message in {
        "smooth(a, 2)": "from 3 to 100",
        "smooth(a, log(a))": "two different columns",
        "smooth(a, b, 5)": "is not a term",
        "smooth(a, fishing_year)": "confounded with the year",
    }.items():
        with pytest.raises(SettingsError, match=message):
            parse_term(text)


@pytest.mark.parametrize("term", ["gear:stat_area", "depth:gear"])
def test_an_interaction_alone_has_the_effects_that_statsmodels_gives(tows, term):
    table = tows.assign(catch_kg=tows.positive)
    theirs = smf.ols(f"np.log(catch_kg) ~ C(fishing_year) + {term}", table).fit()
    result = analysis.standardise(table, terms=[term])
    effects = result.tables["term_effect"].query("term == @term")
    sides = effects.level.str.split(":", expand=True).set_axis(term.split(":"), axis=1)
    at_cells, at_records = sides.assign(depth=effects.x, fishing_year=2000), table.assign(fishing_year=2000)
    rows = [theirs.get_prediction(own).predicted_mean for own in (at_cells, at_records)]
    assert effects.effect.tolist() == pytest.approx(rows[0] - rows[1].mean())
    usual = table.fishing_year.mode().item()
    bounds = np.exp(theirs.get_prediction(at_cells.assign(fishing_year=usual)).se_mean * 1.96)
    assert (effects.upper_95 / effects.expected).tolist() == pytest.approx(bounds)
    assert result.tables["term_distribution"].query("term == @term").records.sum() == len(table)


def test_an_interaction_with_the_levels_of_by_has_effects_within_each(tows):
    table = tows.assign(catch_kg=tows.positive)
    result = analysis.standardise(table, by="stat_area", terms=["gear:stat_area"], weights="depth")
    effects = result.tables["term_effect"].set_index("level").effect
    for area, own in table.groupby("stat_area"):
        theirs = smf.wls("np.log(catch_kg) ~ C(fishing_year) + gear", own, weights=own.depth).fit().params["gear[T.b]"]
        share = np.average(own.gear == "b", weights=own.depth)
        assert effects[[f"a:{area}", f"b:{area}"]].tolist() == pytest.approx([-share * theirs, (1 - share) * theirs])


def drawn(frames):
    return {chart.name: chart.figure() for chart in term_charts.charts(frames)}


def test_surfaces_and_interactions_have_figures_of_effect_and_influence(tows):
    terms = [SURFACE, "gear:stat_area", "poly(log(depth), 2):gear"]
    result = analysis.standardise(tows.assign(catch_kg=tows.positive), terms=terms)
    figures = drawn(lambda table: result.tables[table.name])
    assert {f"coefficients_{terms[0]}", f"coefficients_{terms[2]}", *(f"cdi_{term}" for term in terms)} <= set(figures)
    assert figures["coefficients"].axes[1].get_xlabel() == "Gear by statistical area"
    cells = result.tables["term_effect"].query("term == @SURFACE")
    shades = figures[f"coefficients_{SURFACE}"].axes[0].collections[0]
    assert np.log(shades.get_array()).tolist() == pytest.approx(cells.effect)
    assert all(
        path.contains_point(place) for path, place in zip(shades.get_paths(), cells[["x", "y"]].values, strict=True)
    )


def test_no_cell_is_published_that_few_vessels_fished_in_all_or_in_a_year(tows):
    """One vessel has the north to itself, and the whole of the first year."""
    is_alone = (tows.start_latitude > -43.45) | (tows.fishing_year == 2000)
    table = tows.assign(catch_kg=tows.positive, vessel_id=tows.vessel_id.mask(is_alone, "0"), catch_count=np.nan)
    table = table.assign(start_longitude=(table.start_longitude + 180) % 360 - 180)
    result = analysis.standardise(table, terms=[SURFACE])
    whole = {own: result.tables[own.name] for own in tables.ALL}
    backend = ibis.duckdb.connect()
    support = Support(Reader(backend.con), backend.create_table("effort", table), 3)
    shown = screen_model(whole, {"positive": support})

    def vessels(level, year=None):
        (west, east), (south, north) = (map(float, side.split(" to ")) for side in level.split(":"))
        is_in = tows.start_longitude.between(west, east) & tows.start_latitude.between(south, north)
        return table.vessel_id[is_in & (tows.fishing_year == year if year else True)].nunique()

    cells, spread = (whole[own].query("term == @SURFACE") for own in (tables.TERM_EFFECT, tables.TERM_DISTRIBUTION))
    effects = shown[tables.TERM_EFFECT].query("term == @SURFACE")
    assert set(effects.level) == {level for level in cells.level if vessels(level) >= 3}
    assert 20 < len(effects) < len(cells)
    assert effects.y.max() < -43.4
    enough = [vessels(*row) >= 3 for row in zip(spread.level, spread.fishing_year, strict=True)]
    assert list(shown[tables.TERM_DISTRIBUTION].query("term == @SURFACE").index) == list(spread.index[enough])
    assert SURFACE not in set(shown[tables.COEFFICIENT].term)
    assert len(drawn(shown.__getitem__)[f"coefficients_{SURFACE}"].axes[0].collections[0].get_paths()) == len(effects)
