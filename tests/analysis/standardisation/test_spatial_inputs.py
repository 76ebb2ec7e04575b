"""Awkward records, grids and meshes in a model that is summed over space. All the data are simulated."""

import numpy as np
import pandas as pd
import pytest

import cpue
from analysis.report.confidentiality.model_screen import _maps
from analysis.standardisation import tables
from analysis.standardisation.spatial.mesh import Mesh, mesh_around
from warehouse.errors import CpueError

POSITION = ["start_latitude", "start_longitude"]


@pytest.fixture
def tows():
    rng, n = np.random.default_rng(0), 400
    north, east, year = rng.random(n), rng.random(n), rng.integers(0, 3, n)
    columns = {
        "fishing_year": 2000 + year,
        "start_latitude": north - 44,
        "start_longitude": east + 174,
        "bottom_depth_m": rng.uniform(200, 500, n),
        "vessel_id": rng.choice(list("ABCDE"), n),
        "stat_area": np.where(east < 0.5, "a", "b"),
        "catch_kg": rng.lognormal(4 + np.sin(6 * north), 0.4) * (rng.random(n) < 0.8 - 0.2 * year),
    }
    return pd.DataFrame(columns)


@pytest.fixture
def grid():
    north, east = np.mgrid[0.1:1:0.2, 0.1:1:0.2].reshape(2, -1)
    return pd.DataFrame({"latitude": north - 44, "longitude": east + 174, "area_km2": 360.0})


def spatial(tows, grid=None, terms=(), diagnostics=False, **settings):
    return cpue.standardise(tows, grid, terms=terms, diagnostics=diagnostics, spatial={"yearly": "none", **settings})


def warned(fit, words):
    return any(words in text for text in fit.warnings)


def test_stray_positions_change_neither_the_ground_nor_the_mesh(tows):
    strays = tows[tows.catch_kg > 0][:6].copy()
    strays[POSITION] = [(0.0, 0.0)] * 5 + [(43.5, 174.5)]
    clean, fit = spatial(tows), spatial(pd.concat([tows, strays], ignore_index=True), diagnostics=True)
    for table, column in (("area_index", "km2"), ("spatial_summary", "spacing_km")):
        assert fit.tables[table][column][0] == pytest.approx(clean.tables[table][column][0])
    assert fit.index.value.to_numpy() == pytest.approx(clean.index.value.to_numpy(), rel=0.05)
    assert fit.tables["residual_map"].latitude.max() < -42
    assert warned(fit, "6 record(s)")
    assert not warned(clean, "far from")


def test_the_ground_does_not_depend_on_the_mesh(tows):
    usual, coarse = (spatial(tows, **own).tables["area_index"].km2[0] for own in ({}, {"spacing_km": 60}))
    assert coarse == usual


def test_the_rim_does_not_count_in_the_spacing():
    assert mesh_around(np.array([(0, 0), (100, 0), (0, 100.0)]), 5).spacing == 5


def test_the_centre_of_a_stock_around_the_pole_is_among_the_fish(tows):
    fit = spatial(tows.assign(start_longitude=(tows.start_longitude - 174) * 300))
    assert fit.tables["area_index"].latitude.between(-44, -43).all()


def test_a_grid_whose_depths_are_absent_or_negative_draws_a_warning(tows, grid):
    absent, negative, sound = (
        spatial(tows, grid.assign(**depth), ["bottom_depth_m"], spacing_km=40)
        for depth in ({}, {"bottom_depth_m": -300}, {"bottom_depth_m": 300})
    )
    assert warned(absent, "The grid has no bottom_depth_m")
    assert warned(negative, "100% of the grid has a bottom_depth_m beyond")
    assert not warned(sound, "grid")


def test_a_grid_beyond_the_positions_of_a_term_draws_a_warning(tows, grid):
    further = spatial(tows, grid.assign(longitude=grid.longitude + 0.25), ["start_longitude"], spacing_km=40)
    assert warned(further, "20% of the grid has a start_longitude beyond")


@pytest.mark.parametrize(("times", "is_warned"), [(1, False), (100, True)])
def test_cells_far_larger_than_their_spacing_allows_draw_a_warning(tows, grid, times, is_warned):
    fit = spatial(tows, grid.assign(area_km2=grid.area_km2 * times), spacing_km=40)
    assert warned(fit, "hectares") == is_warned


def test_long_thin_cells_are_not_taken_for_oversized_ones(tows):
    north, east = np.mgrid[0.0125:1:0.025, 0.125:1:0.25].reshape(2, -1)
    strips = pd.DataFrame({"latitude": north - 44, "longitude": east + 174, "area_km2": 9000 / len(north)})
    assert not warned(spatial(tows, strips, spacing_km=40), "hectares")


def test_a_mesh_too_coarse_to_see_the_banks_points_to_its_spacing():
    rng, n = np.random.default_rng(0), 600
    east, north = rng.random((2, n))
    banks = np.sin(6 * np.pi * east) * np.sin(6 * np.pi * north)
    columns = {"fishing_year": 2000 + np.arange(n) % 3, "start_latitude": north - 44, "start_longitude": east + 174}
    tows = pd.DataFrame(columns).assign(catch_kg=rng.lognormal(banks, 0.3))
    coarse = spatial(tows, spacing_km=90)
    assert warned(coarse, "spacing_km")
    assert not warned(coarse, "the index stands")
    featureless = spatial(tows.assign(catch_kg=rng.lognormal(0, 0.3, n)))
    assert "Leave `spatial` out" in featureless.findings.set_index("kind").remedy["field_variance"]


def test_predict_says_when_a_row_is_off_the_mesh(tows):
    rows = tows[:3].assign(start_latitude=[-43.5, -43.6, 43.5])
    with pytest.warns(UserWarning, match="1 of 3 rows lie off the mesh"):
        assert spatial(tows, spacing_km=40).predict(rows).value.isna().tolist() == [False, False, True]


@pytest.mark.parametrize("spelling", ["v1", " V1 ", "007"])
def test_predict_says_when_a_new_level_is_a_known_one_spelt_otherwise(tows, spelling):
    tows = tows.assign(vessel_id=tows.vessel_id.replace({"A": "V1", "B": "7"}))
    mixed, fixed = (cpue.standardise(tows, diagnostics=False, **{key: "vessel_id"}) for key in ("random", "terms"))
    with pytest.warns(UserWarning, match="only in case or padding"):
        mixed.predict(tows[:1].assign(vessel_id=spelling))
    with pytest.raises(CpueError, match="only in case or padding"):
        fixed.predict(tows[:1].assign(vessel_id=spelling))
    assert mixed.predict(tows[:1].assign(vessel_id="V2")).value.notna().all()  # any warning would fail the test


def test_what_would_give_a_wrong_answer_is_refused(tows, grid):
    with pytest.raises(CpueError, match="repeats a cell in row 26"):
        spatial(tows, pd.concat([grid.assign(year=year) for year in (2000, 2001)]))
    with pytest.raises(CpueError, match="the records span only"):
        spatial(tows, spacing_km=20_000)
    with pytest.raises(CpueError, match="no model with spatial fields"):
        spatial(tows, spacing_km=40).to_statsmodels()


@pytest.mark.parametrize(
    ("triangles", "message"),
    [([(0, 0, 1)], "flat"), ([(0, 1, 2), (2, 1, 0)], "overlap"), ([(0, 1, 2), (0, 2, 3), (0, 1, 3)], "overlap")],
)
def test_a_broken_mesh_is_refused(triangles, message):
    with pytest.raises(CpueError, match=message):
        Mesh.of(np.array([(0, 0), (1, 0), (1, 1), (0, 1.0)]), np.array(triangles))


def test_published_maps_do_not_show_where_one_vessel_goes(tows):
    secret = tows[tows.catch_kg > 0][:3].assign(vessel_id="A", start_latitude=-42.4)
    fit = spatial(pd.concat([tows, secret], ignore_index=True), diagnostics=True, spacing_km=30)
    whole = {table: fit.tables[table.name] for table in (tables.AREA_INDEX, tables.DENSITY_MAP, tables.RESIDUAL_MAP)}
    shown = _maps(whole, 3)
    for table in (tables.DENSITY_MAP, tables.RESIDUAL_MAP):
        assert shown[table].latitude.max() < -42.7 < whole[table].latitude.max()
