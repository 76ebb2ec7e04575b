"""Extracts that overlap and disagree, and the conventions of New Zealand's other forms."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import analysis
from analysis.standardisation import estimation
from tests.dbt_project import screening_scenarios
from tests.support import append, copy_of, cpue, edit, frame, load, rows
from warehouse import Warehouse
from warehouse.checks.raw import check_raw
from warehouse.checks.stored import fishery_findings
from warehouse.errors import SourceError
from warehouse.findings import PUBLIC
from warehouse.settings import Settings
from warehouse.store import database
from warehouse.store.results import mark_stale

pytestmark = pytest.mark.slow  # it builds a warehouse of its own

WIDE = "event_id,vessel_id,start_time,duration_h,hake\n"
LONG = "event_id,vessel_id,start_time,duration_h\n"
CATCH = "event_id,species,catch_kg\n"
LANDING = "trip_id,species,green_weight_kg,landed_date,state_code,form_type\n"
FILES = {
    "wide_9.csv": WIDE + "w1,V,2005-03-01,3,9000\nw2,V,2005-03-02,9,700\nw3,V,2005-03-03,2,700\nw4,V,2005-03-04,2,0\n"
    "w5,V,2005-03-05,2,10\nw6,V,2005-03-06,2,20\ndeleted,V,2006-03-01,2,30\n",
    "wide_10.csv": WIDE + "w1,V,2005-03-01,3,900\nw2,V,2005-03-02,3,450\nw3,V,2005-03-03,2,0\nw4,V,2005-03-04,2,50\n"
    "w5,V,2005-03-15,2,10\nw6,V,2005-03-06,2,20\n",
    "ling.csv": WIDE + "w6,V,2005-03-06,2,7\n",
    "last.csv": WIDE + "w7,V,2006-03-02,2,40\n",
    "effort_1.csv": LONG + "a,W,2004-03-01,2\nb,W,2004-03-01,2\nc,W,2004-03-03,2\nd,W,2004-03-04,2\n",
    "effort_2.csv": LONG + "a,W,2004-03-01,4\nb,W,2004-03-01,2\nc,W,2004-03-03,2\n",
    "catch_1.csv": CATCH + "a,HAK,100\na,LIN,5\nb,HAK,200\nc,HAK,300\nd,HAK,400\n",
    "catch_2.csv": CATCH + "a,HAK,110\nb,HAK,200\n",
    "catch_3_hoki.csv": CATCH + "a,HOK,1\nb,HOK,2\nd,HOK,3\n",
    "forms.csv": "event_id,start_time,form_type,method,stat_area,effort_count,bottom_depth_m,groundrope_depth_m\n"
    "fyke,2003-01-01,CEL,FN,7,30,,\nline,2003-01-01,LTC,BLL,07,,,\nnet,2003-01-01,,PRM,007,,100,99\n"
    "prb,2003-01-01,TCE,PRB,7,,9000,\n",
    "landing_1.csv": LANDING
    + "t,HAK,120,2005-03-09,GRE,CLR\nt,HAK,120,2005-03-09,DRE,CLR\nu,HAK,9,2006-03-09,GRE,CLR\n",
    "landing_2.csv": LANDING + "t,HAK,120,2005-03-09,GRE,CLR\nu,HAK,90,2006-03-09,GRE,CLR\n",
    "screened.csv": screening_scenarios.logbook(),
    "cpue.toml": """
source = [
    { table = "effort", path = "wide_*.csv", catch_columns = { HAK = "hake" } },
    { table = "effort", path = "ling.csv", catch_columns = { LIN = "hake" } },
    { table = "effort", path = "last.csv", catch_columns = { HAK = "hake" }, replaces = [2006, 2006] },
    { table = "effort", path = "effort_*.csv" },
    { table = "effort", path = "forms.csv" },
    { table = "effort", path = "screened.csv", catch_columns = { COD = "kg" } },
    { table = "catch", path = "catch_*.csv" },
    { table = "landing", path = "landing_1.csv" },
    { table = "landing", path = "landing_2.csv", replaces = [2006-01-01, 2006-12-31] },
]
fishery.days = { species = "HAK", resolution = "vessel_day", years = [2004, 2004] }
"""
    + screening_scenarios.FISHERIES,
}


@pytest.fixture(scope="module")
def revised(built):
    def make(folder):
        for name, text in FILES.items():
            (folder / name).write_text(text)
        (folder / "stderr").write_text(cpue(folder, "refresh").err + cpue(folder, "fit").err)

    return built("revised", make)


def events(project, year):
    return rows(
        project,
        "select event_id, day(start_time), duration_h, "
        "string_agg(species || ' ' || catch_kg::int, ', ' order by species) "
        "from marts.groomed_effort left join marts.groomed_catch using (event_id) "
        "where fishing_year = ? group by all order by 1",
        year,
    )


def test_the_later_file_stands_whole(revised):
    assert events(revised, 2005) == [
        ("w1", 1, 3, "HAK 900"),
        ("w2", 2, 3, "HAK 450"),
        ("w3", 3, 2, None),
        ("w4", 4, 2, "HAK 50"),
        ("w5", 15, 2, "HAK 10"),
        ("w6", 6, 2, "HAK 20, LIN 7"),
    ]
    assert events(revised, 2004) == [
        ("a", 1, 4, "HAK 110, HOK 1"),
        ("b", 1, 2, "HAK 200, HOK 2"),
        ("c", 3, 2, None),
        ("d", 4, 2, "HAK 400, HOK 3"),
    ]


def test_the_log_has_both_values(revised):
    sql = (
        "select event_id, column_name, old_value, new_value from marts.grooming_log where rule = 'revised' order by all"
    )
    assert rows(revised, sql) == [
        ("a", "catch_kg", "100.0", "110.0"),
        ("a", "catch_kg", "5.0", "0.0"),
        ("a", "duration_h", "2.0", "4.0"),
        ("c", "catch_kg", "300.0", "0.0"),
        ("w1", "catch_kg", "9000.0", "900.0"),
        ("w2", "catch_kg", "700.0", "450.0"),
        ("w2", "duration_h", "9.0", "3.0"),
        ("w3", "catch_kg", "700.0", "0.0"),
        ("w4", "catch_kg", "0.0", "50.0"),
        ("w5", "start_time", "2005-03-05 00:00:00", "2005-03-15 00:00:00"),
    ]
    assert "a later file revises 7 events" in (revised / "stderr").read_text()


def test_a_span_that_is_replaced_loses_its_deleted_records(revised):
    assert events(revised, 2006) == [("w7", 2, 2, "HAK 40")]


def test_landings_count_once_in_each_state(revised):
    landed = "select trip_id, sum(green_weight_kg) from marts.groomed_landing group by 1 order by 1"
    assert rows(revised, landed) == [("t", 240), ("u", 90)]


def test_every_event_leads_to_its_vessel_day(revised):
    days = "select event_id, day_event_id, is_in_fishery from marts.vessel_day_event where fishery = 'days' order by 1"
    assert rows(revised, days) == [("a", "a", True), ("b", "a", True), ("c", "c", True), ("d", "d", True)]


def test_areas_and_gears_are_alike_on_every_form(revised):
    sql = "select method, stat_area, pot_lifts, bottom_depth_m from marts.groomed_effort where fishing_year = 2003"
    assert sorted(rows(revised, sql)) == [
        ("BLL", "007", None, None),
        ("FN", "007", 30, None),
        ("MB", "007", None, 100),
        ("PRB", "007", None, None),
    ]


def test_ids_that_start_again_each_year_are_not_revisions(tmp_path):
    for year in (2005, 2006):
        (tmp_path / f"{year}.csv").write_text(LONG + "".join(f"{i},V,{year}-03-01,2\n" for i in range(9)))
    with pytest.raises(SourceError, match="use the same event_ids for 9 different events"):
        check_raw(load(tmp_path, {"table": "effort", "path": "*.csv"}), Settings())


def doubts(project, fishery):
    return rows(project, "select coalesce(warnings, '') from meta.fishery_warning where fishery = ?", fishery)[0][0]


def test_a_unit_that_changes_is_flagged_but_totals_and_long_soaks_are_not(revised):
    flagged = (
        "select method, column_name, count(*), min(e.fishing_year), count(distinct vessel_id), count(new_value) "
        "from marts.grooming_log join marts.groomed_effort e using (event_id) where rule = 'unit_change' "
        "group by all order by 1"
    )
    assert rows(revised, flagged) == [
        ("BLL", "hooks", 48, 2013, 4, 0),
        ("BT", "duration_h", 30, 2014, 1, 0),
        ("OTB", "duration_h", 192, 2013, 4, 0),
        ("SN", "catch_kg", 48, 2016, 4, 0),
    ]
    assert "looks like" not in doubts(revised, "trips")


def test_a_warning_is_printed_once_and_goes_with_its_model_under_a_label(revised):
    printed = (revised / "stderr").read_text()
    found = "looks like minutes (a factor of 60) in 30 records of screened.csv, in 2014, 2015, 2016, from vessel "
    assert printed.count(found) == printed.count(found + "Real1") == 1
    ((label,),) = rows(revised, "select vessel_label from marts.vessel_label where vessel_id = 'Real1'")
    stored = rows(revised, "select warnings from results.run where analysis = 'minutes'")
    public = found.replace("screened.csv", "1 file")
    assert [(public + label in text, "Real" in text) for (text,) in stored] == [(True, False)]


def test_a_refresh_stores_its_findings_and_the_public_reads_no_file_or_vessel(revised):
    found = frame(revised, "from results.finding where analysis is null")
    (units,) = found[(found.kind == "unit_change") & (found.fishery == "minutes")].itertuples()
    assert (units.severity, list(units.years)) == ("serious", [2014, 2015, 2016])
    assert "Real1" in units.message
    assert "screened.csv" in units.message
    assert not found.public_message.str.contains(r"Real\d|\.csv").any()
    assert set(found.fishery[found.kind == "revised"]) == {"days"}
    (replaced,) = found[found.kind == "replaced"].itertuples()
    assert replaced.severity == "note"
    assert found.fishery[found.kind == "replaced"].isna().all()
    groomed = found[(found.kind == "concentrated_grooming") & (found.fishery == "groomed")]
    assert sorted(zip(groomed.severity, map(list, groomed.years), strict=True)) == [
        ("caution", [2012]),
        ("serious", [2014]),
    ]


def test_rows_that_a_later_file_repeats_unchanged_are_a_note(revised):
    copies = "select event_id from marts.grooming_log join intermediate.int_overlap using (record_id)"
    events = [event for (event,) in rows(revised, f"{copies} where source_table = 'effort' order by 1")]
    assert events == ["b", "c", "w1", "w3", "w4", "w6", "w6"]  # the effort of a, w2 and w5 was revised
    assert rows(revised, "select distinct severity from results.finding where kind = 'overlap'") == [("note",)]


def test_a_note_becomes_a_warning_when_a_model_starts_to_use_its_column(revised, tmp_path):
    project = copy_of(revised, tmp_path)
    imputed = "kind = 'concentrated_grooming' and fishery = 'groomed' and years = [2012] and analysis is null"
    append(project / "cpue.toml", '\n[model.trial]\nfishery = "groomed"\ndiagnostics = false\n')
    assert "dbt was not started" in cpue(project, "refresh").err
    ((severity, message),) = rows(project, f"select severity, message from results.finding where {imputed}")
    assert severity == "note"
    edit(project / "cpue.toml", "[model.trial]\n", '[model.trial]\nper = "distance_nm"\n')
    assert f"Warning: [fishery.groomed]: {message}" in cpue(project, "fit", "trial").err
    assert rows(project, f"select severity from results.finding where {imputed}") == [("caution",)]
    assert ([2012],) in rows(
        project, "select years from results.finding where analysis = 'trial' and kind = ?", "concentrated_grooming"
    )
    assert rows(project, "select distinct status from results.analysis_status") == [("current",)]


def test_a_model_carries_only_the_warnings_about_its_own_columns(revised):
    def is_warned(**settings):
        with Warehouse.open(revised) as warehouse:
            fit = analysis.standardise(
                warehouse.table("fishery_effort"), fishery="minutes", diagnostics=False, **settings
            )
        return "unit_change" in set(fit.findings.kind)

    assert is_warned(per="duration_h")
    assert not is_warned()


def test_a_warehouse_with_no_rows_of_findings_still_gives_its_warnings(revised, tmp_path):
    with database.connect(copy_of(revised, tmp_path) / "warehouse.duckdb", write=True) as con:
        con.execute("drop table results.finding")
        findings = fishery_findings(con, "groomed")
    found = [finding.sentence() for finding in findings]
    assert len(found) > 1
    assert len({finding.message(PUBLIC) for finding in findings}) == 1  # the public reads none of their words
    assert found == [f"In the data: {line}" for line in doubts(revised, "groomed").splitlines()]


def test_a_model_goes_stale_when_only_its_warnings_change(revised, tmp_path):
    with database.connect(copy_of(revised, tmp_path) / "warehouse.duckdb", write=True) as con:
        con.execute("update meta.fishery_warning set warnings = null where fishery = 'minutes'")
        mark_stale(con)
        assert con.execute("select status from results.analysis_status").fetchall() == [("stale",)] * 2


def test_rules_are_judged_by_year_and_vessel(revised):
    text = doubts(revised, "groomed")
    assert "catch_above_total dropped 48 of 248 events" in text
    assert "No record is left in 2014." in text
    assert "duration_h in 12 of 248 events. They are a large share of 2012 (25%). They are 19% of the events of" in text
    assert "By the calendar year in their text, they are a large share of 2015 (83%)" in text
    assert "grooming rule" not in doubts(revised, "trips")


@pytest.mark.parametrize(
    ("fishery", "per", "count", "in_engine"),
    [("groomed", "duration_h", 12, False), ("groomed_days", "distance_nm", 9, False), ("groomed", "effort", 12, True)],
)
def test_a_model_says_what_imputed_effort_does_to_its_index(revised, monkeypatch, fishery, per, count, in_engine):
    monkeypatch.setattr(estimation, "_is_on_spark", lambda table: in_engine)
    with Warehouse.open(revised) as warehouse:
        fit = analysis.standardise(warehouse.table("fishery_effort"), fishery=fishery, per=per, terms=["vessel_id"])
    tows = frame(revised, "from marts.fishery_effort where fishery = ?", fishery)

    def index(records):
        ols = smf.ols(f"np.log(catch_kg / {per}) ~ 0 + C(fishing_year) + vessel_id", records).fit()
        years = ols.params.filter(like="fishing_year")
        return np.exp(years - years.mean())

    change = index(tows.query("not (vessel_id == 'Real3' and fishing_year == 2012)")) / index(tows) - 1
    said = f": {count} in 2012. Without them the index changes most in 2012, by {change.iloc[1]:+.1%}."
    assert any(said in warning and "(out_of_range)" in warning for warning in fit.warnings)
    assert any("No record is left in 2014" in warning for warning in fit.warnings)


def test_a_doubt_about_a_code_is_kept_without_the_other_values(tmp_path):
    values = "".join(f"{i},V,2005-03-01,{hours}\n" for i, hours in enumerate([2, 3, 4.5, 3, 2, 9999, 9999, 9999]))
    (tmp_path / "a.csv").write_text(LONG + values)
    ((kept,),) = (
        load(tmp_path, {"table": "effort", "path": "a.csv"}).execute("select warning from raw.warning").fetchall()
    )
    assert "has 9999 in 3 rows from line 7. If" in kept
