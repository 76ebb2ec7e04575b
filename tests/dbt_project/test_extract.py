"""A small extract, written out by hand in each of the layouts in which extracts arrive."""

import json

import numpy as np
import pytest
import shapely

from tests.support import cpue, frame, rows

pytestmark = pytest.mark.slow  # it builds a warehouse of its own

EFFORT = """\
event_key|version_seqno|vessel_key|trip|start_datetime|form_type|primary_method|target_species|start_stats_area_code|\
trunc_start_lat|trunc_start_long|fishing_duration|effort_num|bottom_depth|effort_depth|effort_width|total_hook_num|\
total_net_length|effort_total_num
1|1|10|1|Oct  3 1995  2:30PM|TCP|BT|HOK|49|-43.5|183.2|9|NULL|500|500|30|NULL|NULL|NULL
1|2|10|1|Oct  3 1995  2:30:00:000PM|TCP|BT|HOK|49|-43.5|183.2|2|NULL|500|500|30|NULL|NULL|NULL
2|1|10|1|Oct  3 1995 11:30 p.m.|TCP|MW|HAK|049|-43.5|-176.8|3|NULL|500|498|30|NULL|NULL|NULL
3|1|10|1|1995-10-03 18:00:00|TCP|MW|HAK|050|999.9|999.9|4|NULL|500|400|30|NULL|NULL|NULL
4|1|11|2|1995-09-30|CEL|BT|HAK|011|NULL|NULL|8|3|NULL|NULL|20|NULL|NULL|2
5|1|12|3|Jan  5 2001 12:00AM|CEL|BLL|LIN|011|NULL|NULL|[NULL]|4000|NULL|NULL|NULL|2|NULL|NULL
6|1|13|4|Jan  5 2001 12:00AM|CEL|SN|SPO|011|NULL|NULL|12|NULL|NULL|NULL|175|NULL|1500|NULL
7|1|14|5|Jan  5 2001 12:00AM|CEL|RLP|CRA|940|NULL|NULL|NULL|60|NULL|NULL|NULL|NULL|NULL|120
8|1|10|6|Dec 21 2007  5:30AM|TCE|BT|HOK|020|-43.53|172.63|2|NULL|80|80|30|NULL|NULL|NULL
9|1|10|6|Dec 21 2007  4:00AM|TCE|BT|HOK|020|-43.53|172.63|2|NULL|80|80|300|NULL|NULL|NULL
"""
CATCH = """\
event_key,version_seqno,species_code,catch_weight
1,1,HAK,999
1,2,HAK,10
1,2,HOK,900
1,2,LIN,800
2,1,HAK,20
2,1,SWA,700
2,1,SPD,600
3,1,JAV,500
4,1,HAK,40
8,1,HAK,5
"""
VESSEL = """\
vessel_key|history_start_datetime|history_end_datetime|engine_kilowatts|flag_nationality_code
10|Jan  1 1990 12:00AM|Oct  3 1995 12:00AM|1000|nzl
10|Oct  4 1995 12:00AM|NULL|1500|NULL
"""
SETTINGS = """\
source = [
    { table = "effort", path = "effort.txt" },
    { table = "catch", path = "catch.csv" },
    { table = "vessel", path = "vessel.tsv" },
    { table = "environment", path = "soi.csv", constants = { variable = "SOI" } },
    { table = "effort", path = "points.csv", constants = { vessel_id = "p", start_time = "1880-01-01" } },
    { table = "area", path = "areas.geojson", columns = { name = "Label" } },
    { table = "area", path = "far.geojson" },
    { table = "grid", path = "grid.csv", constants = { grid = "g" }, covariates = { bed = { type = "category" } } },
]
grooming.rules.impossible_date = false
grooming.range = [{ column = "wingspread_m", forms = "TCE", min = 5, max = 100 }]
subarea.south = { stat_areas = [11] }
subarea.box = { box = { west = 179, east = -179, south = -31, north = -30 } }
subarea.renamed = { polygons = ["island"] }
fishery.days = { species = "HAK", resolution = "vessel_day", methods = ["BT", "MW", "MB"] }
fishery.targeted = { species = "HAK", targets = ["HAK", "HKA"], forms = ["TCP"] }
fishery.areas = { species = "HAK", areas = [49, "South"], exclude_areas = ["011"], months = [9, 10] }
fishery.shallow = { species = "HAK", depth_m = [50, 100] }
"""
# A ring with a hole across the date line, written both ways, and a neighbour that shares its eastern edge.
RING = shapely.Polygon(
    [(177, -22), (183, -22), (183, -20), (184, -17), (180, -19), (176, -16)],
    [shapely.box(179, -21.5, 181, -20.5).exterior],
)
POLYGONS = {
    "ring": RING,
    "neighbour": shapely.box(183, -22, 185, -20),
    "island": shapely.box(179.5, -21.2, 180.5, -20.8),
}
POINTS = [*np.random.default_rng(0).uniform((175, -23), (186, -15), (3000, 2)).round(5).tolist()]
FAR = {
    "Parts": shapely.MultiPolygon(
        [
            shapely.Polygon([(170, 50), (180, 50), (180, 70)], [[(177, 52), (179, 52), (179, 60)]]),
            shapely.Polygon([(-180, 50), (-180, 70), (-165, 55)]),
        ]
    ),
    "007": shapely.box(-180, -90, 180, -60),
}
EDGE_POINTS = {"shared": (183, -21), "in_box": (-179.5, -30.5), "past_box": (181, -30.5)}


def fixed_width(text):
    table = [line.split("|") for line in text.splitlines()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    lines = [" ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in table]
    return "\n".join([*lines, "", f"({len(table) - 2} rows affected)", ""])


def signed(polygon):
    return shapely.transform(polygon, lambda xy: np.column_stack([(xy[:, 0] + 180) % 360 - 180, xy[:, 1]]))


@pytest.fixture(scope="module")
def extract(built):
    def make(folder):
        features = [
            {"properties": {"Label": name}, "geometry": shapely.geometry.mapping(signed(p) if name == "ring" else p)}
            for name, p in POLYGONS.items()
        ]
        far = [{"properties": {"name": name}, "geometry": shapely.geometry.mapping(p)} for name, p in FAR.items()]
        points = {f"p{i}": (x - 360 * (x > 180 and i % 2), y) for i, (x, y) in enumerate(POINTS)} | EDGE_POINTS
        files = {
            "cpue.toml": SETTINGS,
            "effort.txt": fixed_width(EFFORT),
            "catch.csv": CATCH,
            "vessel.tsv": VESSEL.replace("|", "\t"),
            "soi.csv": "year,month,value\n1995,10,-0.3\n2001,,0.7\n",
            "areas.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
            "far.geojson": json.dumps({"type": "FeatureCollection", "features": far}),
            "grid.csv": "latitude,longitude,area_km2,depth_m,stat_area,subarea,bed\n"
            "-43,-176.5,4,500,49,SOUTH,mud\n-43,179,2.5,,77,,sand\n",
            "points.csv": "event_id,start_longitude,start_latitude\n"
            + "".join(f"{name},{x},{y}\n" for name, (x, y) in points.items()),
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        (folder / "stderr").write_text(cpue(folder, "refresh").err)

    return built("extract", make)


def events(extract, columns):
    return rows(extract, f"select {columns} from marts.groomed_effort where vessel_id <> 'p' order by event_id")


def test_each_form_and_gear_gets_its_own_measure_of_effort(extract):
    assert events(extract, "form_type, method, effort, effort_unit, effort_count, wingspread_m, mesh_size_mm") == [
        ("TCEPR", "BT", 2, "hours", 1, 30, None),
        ("TCEPR", "MB", 3, "hours", 1, 30, None),
        ("TCEPR", "MW", 4, "hours", 1, 30, None),
        ("CELR", "BT", 8, "hours", 3, 20, None),
        ("CELR", "BLL", 4000, "hooks", 2, None, None),
        ("CELR", "SN", 1500, "metres of net", None, None, 175),
        ("CELR", "RLP", 120, "pot lifts", 60, None, None),
        ("TCER", "BT", 2, "hours", 1, 30, None),
        ("TCER", "BT", 2, "hours", 1, 30, None),
    ]


def test_dates_areas_and_longitudes(extract):
    assert events(extract, "fishing_year, day_of_fishing_year, start_hour, stat_area, start_longitude")[:4] == [
        (1996, 3, 14.5, "049", 183.2),
        (1996, 3, 23.5, "049", 183.2),
        (1996, 3, 18, "050", None),
        (1995, 365, None, "011", None),
    ]


def test_vessels_soi_and_night_are_those_of_the_day(extract):
    found = events(extract, "power_kw, flag, soi, is_night")
    assert found[:2] == [(1000, "NZL", -0.3, False), (1000, "NZL", -0.3, True)]
    assert found[4] == (None, None, 0.7, None)
    # At Christchurch on the longest day the sun rises at about 4:45 standard time.
    assert found[7:] == [(1500, None, None, False), (1500, None, None, True)]


def test_a_vessel_day_sums_effort_and_keeps_only_the_top_five_species(extract):
    columns = "event_id, events, duration_h, target_species, stat_area, catch_kg, catch_below_top_kg"
    assert rows(extract, f"select {columns} from marts.fishery_effort where fishery = 'days' order by 1") == [
        ("1", 3, 9, "HAK", "049", 0, 30),
        ("4", 1, 8, "HAK", "011", 40, 0),
        ("9", 2, 4, "HOK", "020", 5, 0),
    ]


def test_filters(extract):
    found = dict(rows(extract, "select fishery, list(event_id order by event_id) from marts.fishery_effort group by 1"))
    assert (found["targeted"], found["areas"], found["shallow"]) == (["2", "3"], ["1", "2"], ["8", "9"])
    assert "no event matches HKA in its targets" in (extract / "stderr").read_text()


def test_a_rule_can_be_switched_off_alone(extract):
    assert rows(extract, "select rule from config.grooming_rule where not is_enabled") == [("impossible_date",)]
    assert rows(extract, "select min(fishing_year) from marts.groomed_effort") == [(1880,)]


def test_subareas_agree_with_shapely_across_the_date_line(extract):
    found = frame(extract, "select event_id, coalesce(subarea, '') as subarea from marts.groomed_effort")
    found = dict(zip(found.event_id, found.subarea, strict=True))
    expected = [next((name for name, p in POLYGONS.items() if shapely.contains_xy(p, x, y)), "") for x, y in POINTS]
    assert set(expected) == {*POLYGONS, ""}
    assert [found[f"p{i}"] for i in range(len(POINTS))] == [name.replace("island", "renamed") for name in expected]
    assert [found[name] for name in (*EDGE_POINTS, "4")] == ["neighbour", "box", "", "south"]


def test_areas_agree_with_shapely_in_an_equal_area_projection(extract):
    def km2(polygon):
        radians = shapely.transform(polygon.segmentize(0.005), np.radians)
        return 6371**2 * shapely.transform(radians, lambda xy: np.column_stack([xy[:, 0], np.sin(xy[:, 1])])).area

    found = dict(rows(extract, "select area, area_km2 from marts.area_size"))
    assert found == pytest.approx({name: km2(polygon) for name, polygon in (POLYGONS | FAR).items()}, rel=1e-7)
    assert found["007"] == pytest.approx(2 * np.pi * 6371**2 * (1 - np.sqrt(3) / 2))  # a spherical cap
    assert {"7", "PARTS"} < set(frame(extract, "from marts.area_size").area_key)


def test_a_grid_has_the_efforts_spellings(extract):
    columns = "grid, latitude, longitude, area_km2, bottom_depth_m, stat_area, subarea, bed"
    assert rows(extract, f"select {columns} from marts.grid order by source_line") == [
        ("g", -43, -176.5, 4, 500, "049", "south", "mud"),
        ("g", -43, 179, 2.5, None, "77", None, "sand"),
    ]
