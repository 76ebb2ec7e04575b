"""A finding that cannot move an index is a note, and one that can is a warning."""

import ast
import re

import duckdb
import pytest

from tests.support import ROOT, load
from warehouse.checks import losses
from warehouse.checks.few_records import NO_EVENTS, are_few
from warehouse.checks.fisheries import HOW_TO_MAP
from warehouse.checks.reach import catch_of, for_fishery
from warehouse.checks.stored import file_findings
from warehouse.checks.weighing import MIX, DataFinding, weighed
from warehouse.findings import PUBLIC, caution
from warehouse.load.unknown_cells import CAUSES, ERROR
from warehouse.settings import Settings
from warehouse.settings.section import validated

SOURCE = {
    "table": "effort",
    "path": "log.csv",
    "catch_columns": {"HAK": "hake", "LIN": "ling"},
    "covariates": {"sst": {"type": "number"}},
}


def severity(column, used, source=SOURCE, **fishery):
    given = {"source": [source], "variables": {"warm": "sst > 15"}, "fishery": {"hake": {"species": "HAK"} | fishery}}
    doubt = DataFinding.of(caution("doubt", "A doubt."), through=(column,))
    modelled = {} if used is None else {"hake": used}
    (found,) = weighed([for_fishery(doubt, "hake", validated(Settings, given))], modelled, ["hake"])
    return found.severity


@pytest.mark.parametrize(
    ("column", "used"),
    [
        ("speed_kn", "speed_kn"),
        ("speed_kn", "distance_nm"),
        ("duration_h", "effort"),
        ("start_latitude", "is_night"),
        ("vessel_id", "length_m"),
        ("sst", "warm"),
        (catch_of("LIN"), MIX),
        (catch_of("LIN"), "effective_hooks"),
    ],
)
def test_a_column_matters_only_to_a_model_that_uses_it_or_what_is_made_from_it(column, used):
    assert severity(column, {used}) == "caution"
    assert severity(column, {"month"}) == "note"
    assert severity(column, None) == "caution"  # with no model, any may come


@pytest.mark.parametrize(
    ("column", "fishery"),
    [
        (catch_of("HAK"), {}),
        ("catch_kg", {}),
        ("start_time", {}),
        ("bottom_depth_m", {"depth_m": [100, 900]}),
        ("groundrope_depth_m", {"methods": "MW"}),
        ("start_longitude", {"areas": "401"}),
        ("vessel_id", {"core": {"catch_share": 0.8}}),
        ("sst", {"where": "warm"}),
        (catch_of("LIN"), {"top_species": 5}),
    ],
)
def test_a_column_that_makes_the_fishery_matters_to_every_model(column, fishery):
    assert severity(column, {"month"}, **fishery) == "caution"


def test_a_sources_own_effort_is_not_made_from_its_duration():
    assert severity("duration_h", {"effort"}, SOURCE | {"columns": {"effort": "tows"}}) == "note"


def test_a_repeat_for_each_file_and_column_is_one_warning_and_none_is_lost(tmp_path):
    rows = "".join(f"2005-03-0{day},{day},{day}\n" for day in range(1, 8)) + "2005-03-09,-999,-999\n"
    for name in "abc":
        (tmp_path / f"{name}.csv").write_text("start_time,duration_h,speed_kn\n" + rows)
    found = [each.finding for each in file_findings(load(tmp_path, {"table": "effort", "path": "*.csv"}))]
    warning, *notes = weighed(found, {}, [])
    assert [each.severity for each in (warning, *notes)] == ["caution"] + ["note"] * 6
    assert [each.sentence() for each in notes] == [each.sentence() for each in found]
    assert all(word in warning.sentence() for word in ("{ duration_h", "{ speed_kn", "a.csv", "b.csv", "c.csv"))
    assert ".csv" not in warning.message(PUBLIC)


@pytest.fixture(scope="module")
def fishery():
    """1,000 tows in 2001 and 100 in 2002. Half of 2001's are modelled, and tow 7 took a tenth of its catch."""
    con = duckdb.connect()
    con.execute(
        """
        create schema intermediate; create schema staging; create schema marts;
        create table intermediate.int_ungroomed_event as select 'hake' as fishery, ['HAK'] as species_list,
            i::varchar as event_id, if(i < 1000, 2001, 2002) as fishing_year from range(1100) as tows(i);
        create table staging.stg_catch as select event_id, 'HAK' as species, if(event_id = '7', 111, 1) as catch_kg,
            null::double as catch_count from intermediate.int_ungroomed_event union all select '8', 'LIN', 9999, null;
        create table marts.fishery_effort as select fishery, fishing_year, 1 as events, event_id::int >= 500 as is_core
            from intermediate.int_ungroomed_event
        """
    )
    return con


@pytest.mark.parametrize(
    ("tows", "is_few"),
    [(range(8, 13), True), (range(1000, 1005), False), (range(8, 23), False), ([7], False)],
    ids=["five of a full year", "five of a thin year", "3% of those modelled", "one large catch"],
)
def test_records_are_few_only_against_their_own_year_and_its_catch(fishery, tows, is_few):
    assert are_few(fishery, "select unnest($ids) as event_id", ids=list(map(str, tows))) == is_few


def test_rows_with_no_year_are_set_against_the_thinnest(fishery):
    assert [are_few(fishery, NO_EVENTS, undated=count) for count in (1, 3)] == [True, False]


# A kind is the first argument of these, or the second of `_remark`.
MAKERS = {"serious": 0, "caution": 0, "note": 0, "Finding": 0, "_loss": 0, "_remark": 1}


def kinds_in(source):
    """The kinds that a module makes. One that is held in a variable is traced to where a `kind` is assigned."""
    for node in ast.walk(ast.parse(source)):
        given = None
        if isinstance(node, ast.Call):
            place = MAKERS.get(getattr(node.func, "id", getattr(node.func, "attr", None)))
            given = None if place is None else node.args[place]
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "kind":
            given = node.value if "Finding(kind" in source else None
        branches = [given.body, given.orelse] if isinstance(given, ast.IfExp) else [given]
        yield from (each.value for each in branches if isinstance(each, ast.Constant))


def test_the_manual_has_an_entry_for_each_kind_of_finding_about_the_data():
    sources = [path.read_text("utf-8") for path in (ROOT / "warehouse").rglob("*.py")]
    made = {kind for source in sources for kind in kinds_in(source)}
    made |= {ERROR[0], *(kind for kind, *_ in CAUSES.values()), *(f"records_without_{each}" for each in HOW_TO_MAP)}
    made |= {table.kind for table in losses.TABLES.values()}
    page = (ROOT / "docs/data-findings.md").read_text("utf-8")
    entries = [kind for cell in re.findall(r"^\| (`.*?) \|", page, re.MULTILINE) for kind in cell.split("`")[1::2]]
    assert sorted(entries) == sorted(made)
