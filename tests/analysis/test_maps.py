"""Land and areas on maps. The catches here are made up."""

from functools import partial

import duckdb
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from analysis.drawing import Chart
from analysis.maps.areas import Areas, boundary
from analysis.maps.base import LAND, land_in, with_areas
from analysis.maps.view import View, together
from analysis.report.sections.catch_map import map_chart
from analysis.stored import Reader
from tests.support import rows

WHITE = "#ffffff"


def box(west, east, south, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def areas_of(*rings):
    names, corners = zip(*rings, strict=True)
    return Areas(names, np.array([len(ring) for ring in corners]), np.concatenate(corners).astype(float))


def chart_of(south_wests, size, areas=None):
    cells = pd.DataFrame(south_wests, columns=["longitude", "latitude"]).assign(cell_deg=size, catch=1.0)
    return map_chart(cells, "t", areas or Areas(), "")


def colours(chart, *places):
    """As they are drawn."""
    figure = chart.figure()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1]
    return [to_hex(image[y, x] / 255) for x, y in figure.axes[0].transData.transform(places).astype(int)]


@pytest.mark.parametrize(
    ("cells", "size", "land", "water"),
    [
        ([(174.0, -43.0), (-175.0, -44.0)], 0.2, (183.45, -44.03), (180, -43.5)),  # the Chatham Islands
        ([(174.0, -43.0), (185.0, -44.0)], 0.2, (183.45, -44.03), (180, -43.5)),
        ([(173.2, -41.0), (173.3, -41.0)], 0.1, (172.97, -41.1), (173.15, -41.15)),  # Tasman Bay
        ([(358.0, 57.8), (6.0, 54.0)], 0.5, (357, 57), (362, 56)),  # the North Sea
        ([(-82.0, 42.0), (-80.0, 42.3)], 0.1, (278.2, 42.55), (279, 42.2)),  # Lake Erie
        ([(-50.0, -40.0), (40.0, -40.0), (130.0, -40.0), (-170.0, -20.0)], 2, (494, -25), (440, -20)),  # Australia
    ],
)
def test_land_and_water_are_where_they_should_be(cells, size, land, water):
    assert colours(chart_of(cells, size), land, water) == [LAND, WHITE]


def test_a_cell_on_land_is_seen():
    on_cell, beside = colours(chart_of([(172.8, -41.2), (173.2, -41.0)], 0.1), (172.85, -41.15), (172.75, -41.15))
    assert beside == LAND
    assert on_cell not in (LAND, WHITE)


def test_no_coast_is_drawn_where_the_date_line_crosses_land():
    wrangel = [(179.9 + step / 200, 71.25) for step in range(40)]
    assert set(colours(chart_of([(179.0, 70.5), (-179.0, 71.6)], 0.1), *wrangel)) == {LAND}


@pytest.mark.parametrize("view", [View(220, 221, -50, -49), View(130, 130.5, -24, -23.5)], ids=["ocean", "inland"])
def test_a_view_with_no_shore_has_no_land(view):
    assert land_in(view, 6) == []


def test_land_is_thinned_to_what_can_be_seen():
    new_zealand = View(165, 180, -48, -34)
    assert 100 < sum(map(len, land_in(new_zealand, 0.8))) < sum(map(len, land_in(new_zealand, 6))) / 4


def test_a_kilometre_is_as_long_across_as_up():
    axes = chart_of([(5.0, 60.0)], 0.1).figure().axes[0]
    assert axes.get_aspect() == pytest.approx(2, rel=0.01)


def test_cutting_agrees_with_shapely():
    rng, view = np.random.default_rng(1), View(179, 181.5, -1, 0.7)
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    for _ in range(20):
        ring = rng.uniform(0.3, 3, (40, 1)) * np.column_stack([np.cos(angles), np.sin(angles)]) + np.array([-180, 0])
        ((_, piece),) = view.cut(ring, np.array([40]))
        expected = shapely.Polygon(ring) & shapely.box(-181, -1, -178.5, 0.7)
        assert shapely.Polygon(piece).area == pytest.approx(expected.area)


def test_longitudes_are_kept_together_across_either_seam():
    assert together(np.array([179.0, -179, 182])).tolist() == [179, 181, 182]
    assert together(np.array([359.0, 1, -2])).tolist() == [359, 361, 358]


def test_names_are_text_and_lie_in_their_areas_off_the_data():
    areas = areas_of(
        ("$a_b$\x1b", box(177, 180, -45, -42)),
        ("$a_b$\x1b", box(177.8, 179.2, -44.5, -42.5)),  # a hole
        ("east", box(-180, -178, -45, -42)),
        ("too small to name", box(176.5, 176.6, -44, -43.9)),
        ("far away", box(10, 20, 0, 10)),
    )
    axes = chart_of([(177.0, -44.5), (180.75, -43.75), (182.0, -43.0)], 0.5, areas).figure().axes[0]
    places = {text.get_text(): shapely.Point(text.get_position()) for text in axes.texts}
    assert list(places) == ["$a_b$\\x1b", "east"]
    assert not any(text.get_parse_math() for text in axes.texts)
    assert places["$a_b$\\x1b"].within(shapely.box(177, -45, 180, -42) - shapely.box(177.8, -44.5, 179.2, -42.5))
    assert places["east"].within(shapely.box(180, -45, 182, -42) - shapely.box(180.75, -43.75, 181.25, -43.25))


def test_an_area_that_is_split_at_the_date_line_has_no_edge_there():
    areas = areas_of(("rise", box(178, 180, -44, -43)), ("rise", box(-180, -178, -44, -43)))
    edges = boundary(areas.within(View(170, 190, -50, -40))["rise"])
    assert np.hypot(*np.diff(edges, axis=1)[:, 0].T).sum() == 10


def test_only_a_map_is_given_the_projects_areas():
    plain, areas = chart_of([(174.0, -43.0)], 0.2), areas_of(("rise", box(173.7, 174.5, -43.3, -42.5)))
    assert [text.get_text() for text in plain.figure().axes[0].texts] == []
    assert [text.get_text() for text in with_areas(plain, areas).figure().axes[0].texts] == ["rise"]
    no_map = Chart("name", "", partial(print, 1))
    assert with_areas(no_map, areas) is no_map


def test_the_demo_fishes_at_sea(demo):
    cells = np.array(rows(demo, "select distinct longitude, latitude, cell_deg from marts.catch_map"))
    land = shapely.union_all([shapely.Polygon(ring).buffer(0) for ring in land_in(View(160, 190, -50, -35), 20)])
    west, south, size = cells[:, 0] % 360, cells[:, 1], cells[:, 2]
    assert land.contains(shapely.Point(183.45, -44.03))
    assert not land.intersects(shapely.box(west, south, west + size, south + size)).any()


@pytest.mark.slow
def test_the_demos_map_names_its_areas(drawn_demo):
    drawn = (drawn_demo / "output/figures/fishery_hake_map.svg").read_text(encoding="utf-8")
    assert all(f">{area}<" in drawn for area in range(401, 409))


def test_a_cell_may_be_wider_than_it_is_high():
    cells = pd.DataFrame({"longitude": [2.0], "latitude": 55.0, "cell_deg": 0.5, "cell_width_deg": 1.0, "catch": 1.0})
    (shading,) = map_chart(cells, "t", Areas(), "").figure().axes[0].collections
    assert shading.get_paths()[0].get_extents().bounds == (2, 55, 1, 0.5)


def test_subareas_are_outlined_from_their_boxes_and_polygons_and_named():
    con = duckdb.connect()
    con.execute("""
        create schema raw; create schema config;
        create table raw.area as
        select name, 1 as file_id, x as feature, 1 as ring, x + east as from_longitude, north as from_latitude,
            line as source_line
        from (values ('007', 170), ('8', 172)) as areas (name, x),
            (values (0, -50, 1), (2, -50, 2), (2, -48, 3), (0, -48, 4)) as corners (east, north, line);
        create table config.subarea as from (values
            ('both', ['7', '8'], null, null, null, null, null), ('one', null, ['8'], null, null, null, null),
            ('unloaded', ['9'], null, null, null, null, null), ('box', null, null, 178, 4, -50, -48)
        ) as subareas (subarea, stat_areas, polygons, west, width, south, north)
    """)
    areas = Areas.read(Reader(con))
    assert areas.subareas.names == ("both", "both", "one", "box")
    assert areas.subareas.points[-4:].tolist() == [list(corner) for corner in box(178, 182, -50, -48)]
    axes = chart_of([(170, -50), (181, -49)], 1, areas).figure().axes[0]
    assert {text.get_text() for text in axes.texts if to_hex(text.get_color()) == "#000000"} == {"both", "one", "box"}
