"""Logbooks that lack a day, a vessel or a weight. All are simulated, and share a project so that dbt starts once."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import analysis
from analysis.export.formats import Request, casal, casal2, ss3
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.fishery import fishery_blocks
from analysis.stored import Reader
from tests.support import ROOT, copy_of, cpue, frame, load, rows
from warehouse import CpueError
from warehouse.build.config_tables import config_rows, write_config
from warehouse.checks.catch_measures import settle_measures
from warehouse.checks.fisheries import check_fishery
from warehouse.settings import Settings
from warehouse.settings.report import Report
from warehouse.settings.section import validated
from warehouse.store import database

pytestmark = pytest.mark.slow  # it builds a warehouse of its own

SETTINGS = """\
[[source]]
table = "effort"
path = "cells.csv"
columns = { start_time = ["Year", "Month"] }
constants = { method = "LL" }
count_columns = { SBT = "n" }

[[source]]
table = "effort"
path = "pots.csv"
constants = { target_species = "CRA" }
count_columns = { CRA = "n" }
covariates = { skipper = { type = "category" } }

[[source]]
table = "effort"
path = "weighed.csv"
constants = { target_species = "CRA" }
catch_columns = { CRA = "kg" }

[[source]]
table = "effort"
path = "both.csv"
constants = { method = "SN" }
catch_columns = { SPO = "kg" }
count_columns = { SPO = "n" }

[[source]]
table = "effort"
path = "parts.csv"
columns = { start_time = ["Y", "M", "D"], fishing_year = "fishing_year", effort = "Nets" }
constants = { method = "FYKE" }
catch_columns = { EEL = "kg" }

[[source]]
table = "effort"
path = "long.csv"
constants = { method = "BLL" }

[[source]]
table = "catch"
path = "long.csv"
columns = { catch_count = "n" }

[[source]]
table = "catch"
path = "weights.csv"

[[source]]
table = "vessel"
path = "vessels.csv"
covariates = { hull = { type = "category" }, crew = { type = "number" } }

[[source]]
table = "environment"
path = "soi.csv"

[fishery]
tuna = { species = "SBT", methods = "LL" }
pots = { species = "CRA", targets = "CRA", measure = "number" }
core = { species = "CRA", targets = "CRA", measure = "number", core = { catch_share = 0.5 } }
eels = { species = "EEL", methods = "FYKE" }
spring = { species = "EEL", methods = "FYKE", months = [10, 11] }
days = { species = "LIN", methods = "BLL", measure = "number", resolution = "vessel_day", top_species = 1 }
ling_kg = { species = "LIN", methods = "BLL", measure = "weight" }
rig = { species = "SPO", methods = "SN", measure = "weight" }
rig_days = { species = "SPO", methods = "SN", measure = "weight", resolution = "vessel_day" }

[model.tuna]
fishery = "tuna"
per = "hooks"
terms = ["month"]
"""
FILES = {
    "pots.csv": """\
event_id,vessel_id,start_time,end_time,effort_count,pot_lifts,n,skipper
p1,Tui Two,2001-01-05 06:00,2001-01-07 09:00,,20,10,Ann
p2,TUI  TWO,2002-01-05 06:00,2002-01-05 09:00,3,20,30,ANN
p3,Tui Two,2002-01-06 06:00,2002-01-06 07:30,,-1,-9,Ann
p4,Kea,2002-01-07 06:00,2002-01-07 08:00,,20,35,Bo
p5,,2002-01-08 06:00,2002-01-08 08:00,,20,7,Bo
p6,,2003-01-08 06:00,2003-01-08 08:00,,20,0,Bo
""",
    "weighed.csv": "event_id,vessel_id,fishing_year,kg\nw1,Kea,2004,5\nw2,Kea,2004,0\n",
    "both.csv": """\
event_id,vessel_id,start_time,kg,n
b1,Kea,2001-03-01,8,2
b2,Kea,2001-03-01,0,3
b3,Kea,2001-03-02,,3
b4,Kea,2001-03-03,0,0
b5,Kea,2001-03-04,6,0
""",
    "parts.csv": """\
event_id,vessel_id,Y,M,D,fishing_year,Nets,duration_h,kg
e1,kea,2000,10,3,,4,9,1
e2,Kea,2000,11,,,,9,2
e3,Kea,2001,3,,,6,9,3
e4,Kea,,,,2001,6,9,4
e5,Kea,2001,,,,6,9,5
e6,Kea,2001,9,30,2002,6,9,6
e7,Kea,,,,2005,6,9,7
""",
    "long.csv": "event_id,vessel_id,start_time,effort_count,hooks,species,n\n"
    + "".join(
        f"l{i},Kea,2001-02-{i:02d},1,{900_000 if i == 1 else 1000},{species},{count}\n"
        for i in range(1, 9)
        for species, count in (("LIN", i), ("SPD", 2.5), ("RCO", 1))
    ),
    "weights.csv": "event_id,species,catch_kg\nl3,LIN,12\n",
    "vessels.csv": """\
vessel_id,valid_from,valid_to,length_m,hull,crew
KEA,,2001-01-31,12,Wood,2
Kea,2001-02-01,,12,steel,3
tui two,,,9,WOOD,1
""",
    "soi.csv": "variable,year,month,value\nsoi,2000,11,0.4\n",
}


@pytest.fixture(scope="module")
def cells():
    random = np.random.default_rng(1)
    cells = pd.DataFrame([(y, m) for y in range(1990, 1994) for m in (4, 5, 6) * 3], columns=["Year", "Month"])
    cells["hooks"] = (10 ** random.uniform(4, 6.5, len(cells))).round()
    return cells.assign(n=1 + random.poisson(cells.hooks / 500 * 0.7 ** (cells.Year - 1990)))


@pytest.fixture(scope="module")
def kept(built, cells):
    def make(folder):
        cells.to_csv(folder / "cells.csv", index=False)
        for name, text in (FILES | {"cpue.toml": SETTINGS}).items():
            (folder / name).write_text(text)
        refreshed = cpue(folder, "refresh")
        (folder / "printed").write_text(refreshed.out + refreshed.err + cpue(folder, "fit").err)

    return built("as_kept", make)


@pytest.fixture
def printed(kept):
    return (kept / "printed").read_text()


@pytest.fixture
def con(kept):
    with duckdb.connect(kept / "warehouse.duckdb", read_only=True, config=database.OFFLINE) as con:
        yield con


def records(kept, fishery, columns):
    return rows(kept, f"select {columns} from marts.fishery_effort where fishery = ? order by event_id", fishery)


def test_a_part_of_a_date_that_was_not_given_stays_unknown(kept, printed):
    assert records(kept, "eels", "event_id, fishing_year, month, day(start_time), day_of_fishing_year, soi") == [
        ("e1", 2001, 10, 3, 3, None),
        ("e2", 2001, 11, None, None, 0.4),
        ("e3", 2001, 3, None, None, None),
        ("e4", 2001, None, None, None, None),
        ("e6", 2002, 9, 30, 365, None),
        ("e7", 2005, None, None, None, None),
    ]
    assert rows(kept, "select event_id from marts.grooming_log where rule = 'missing_date' and species is null") == [
        ("e5",)
    ]
    assert "parts.csv: 1 row has a calendar year (2001) but no month" in printed
    assert "leaves out 2 records with no month (50% of all), in 2001, 2005. No record is left in 2005." in printed


def test_a_vessels_attributes_and_covariates_are_those_that_held_throughout(kept):
    assert records(kept, "eels", "length_m, upper(hull), crew")[:4] == [
        (12, "WOOD", 2),
        (12, "WOOD", 2),
        (12, "STEEL", 3),
        (12, None, None),
    ]


def test_effort_keeps_one_unit_in_a_file(kept):
    assert records(kept, "eels", "effort, effort_unit")[:2] == [(4, "own units"), (None, "own units")]
    assert records(kept, "pots", "effort, effort_unit")[0] == (20, "pot lifts")


def test_soak_times_come_from_the_clock_but_not_for_several_sets(kept, printed):
    assert records(kept, "pots", "duration_h")[:3] == [(51,), (None,), (1.5,)]
    assert "the grooming rule" not in printed  # nor do the repeated effort rows of long.csv draw that warning


def test_only_the_effort_of_one_set_is_replaced_by_a_median(kept):
    changes = "select event_id, new_value from marts.grooming_log where rule = 'out_of_range' order by 1"
    assert rows(kept, changes) == [("l1", "1000.0"), ("p3", None)]


def test_monthly_counts_with_no_vessel_give_the_index_of_least_squares(kept, cells, printed):
    effects = smf.ols("np.log(n / hooks) ~ 0 + C(Year) + C(Month)", cells).fit().params.to_numpy()[:4]
    index = frame(kept, "select * from results.cpue_index order by fishing_year")
    np.testing.assert_allclose(index.value, np.exp(effects - effects.mean()))
    assert index.vessel_cv.isna().all()
    assert rows(kept, "select measure from results.model_summary") == [("number",)]
    assert "tuna: Fewer than 30 records in 1990" in printed
    assert "loosen" not in printed
    assert "Widen" not in printed


def test_counts_are_summed_and_a_file_of_weights_gives_no_zeros(kept, printed):
    assert records(kept, "pots", "catch_count, catch_kg") == [(n, None) for n in (10, 30, None, 35, 7, 0, None, None)]
    assert rows(
        kept,
        "select catch_count, catch_t, vessels, core_records, records_without_vessel from marts.fishery_summary "
        "where fishery = 'pots' and fishing_year in (2002, 2003) order by fishing_year",
    ) == [(72, None, 2, 4, 1), (0, None, 0, 1, 1)]
    assert "the catch of 2 records in 2004 (weighed.csv) is reported only by weight" in printed
    audit = "select sum(catch_count), sum(weight_kg) from marts.grooming_audit where species = 'CRA'"
    assert rows(kept, audit) == [(82, 5)]


def test_counts_and_weights_of_one_event_may_come_from_two_files(kept):
    assert records(kept, "ling_kg", "catch_kg")[1:4] == [(None,), (12,), (None,)]
    assert records(kept, "days", "catch_count, catch_below_top_count, catch_kg")[1:3] == [(0, 2, None), (3, 0, None)]


def test_fish_that_were_counted_and_not_weighed_are_no_zero(kept, printed):
    assert records(kept, "rig", "catch_kg") == [(8,), (None,), (None,), (0,), (6,)]
    assert records(kept, "rig_days", "catch_kg") == [(None,), (None,), (0,), (6,)]
    logged = "select event_id, column_name from marts.grooming_log where rule = 'false_zero' order by 1"
    assert rows(kept, logged) == [("b2", "catch_kg"), ("b5", "catch_count")]
    found = (
        "select fishery, severity, years from results.finding where kind = 'unmeasured_catches' and fishery ^@ 'rig'"
    )
    assert sorted(rows(kept, found)) == [("rig", "serious", [2001]), ("rig_days", "serious", [2001])]
    assert "2 of 4 catches, so about 17% too low" in printed  # 2 of 3 records have a catch, and not 4 of 5
    assert "empty cell" not in printed


def test_a_core_rule_ranks_by_number_and_names_what_it_loses(kept, printed):
    assert rows(kept, "select vessel_id, catch_count from marts.core_vessels where fishery = 'core'") == [
        ("Tui Two", 40)
    ]
    assert [is_core for (is_core,) in records(kept, "core", "is_core")] == [True] * 3 + [False] * 5
    assert "the core rule leaves out 2 records with no vessel (25% of all), in 2002, 2003." in printed
    flagged = "select event_id, action from marts.grooming_log where rule = 'missing_vessel' order by 1"
    assert rows(kept, flagged) == [("p5", "flagged"), ("p6", "flagged")]


def test_names_that_differ_in_case_or_spaces_are_one(kept, printed):
    assert set(records(kept, "pots", "vessel_id, skipper, length_m")[:3]) == {("Tui Two", "Ann", 9)}
    assert rows(kept, "select count(distinct hull) from marts.groomed_effort") == [(2,)]
    logged = "select event_id, old_value, new_value from marts.grooming_log where rule = 'name_case' order by all"
    assert rows(kept, logged) == [("e1", "kea", "Kea"), ("p2", "ANN", "Ann"), ("p2", "TUI  TWO", "Tui Two")]
    assert "4 spellings of vessel_id" in printed


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"core": {"consecutive_years": 2}}, "the core rule needs each record's vessel, and none of its 36"),
        ({"resolution": "vessel_day"}, "needs each record's day"),
        ({"methods": "FYKE", "years": [2005, 2005], "months": [3]}, "the months filter needs each record's month"),
    ],
)
def test_a_setting_that_needs_what_was_never_given_is_refused(kept, tmp_path, setting, cause):
    settings = validated(Settings, {"fishery": {"tuna": {"species": "SBT", "methods": "LL"} | setting}})
    model = next(kept.glob(".cpue/refresh/target/compiled/**/int_gap_tally.sql")).read_text(encoding="utf-8")
    with database.connect(copy_of(kept, tmp_path) / "warehouse.duckdb", write=True) as con:
        write_config(con, config_rows(settings))
        con.execute(f"create or replace table intermediate.int_gap_tally as {model}")
        with pytest.raises(CpueError, match=cause):
            check_fishery(con, "tuna", settings.fishery["tuna"])


def test_a_gap_that_costs_a_whole_year_is_serious(kept):
    gaps = (
        "select fishery, kind, severity, years from results.finding "
        "where analysis is null and kind like 'records_without%' order by all"
    )
    assert rows(kept, gaps) == [
        ("core", "records_without_vessel", "serious", [2002, 2003]),
        ("spring", "records_without_month", "serious", [2001, 2005]),
    ]


def test_a_finding_about_a_file_goes_only_with_the_fisheries_that_may_draw_on_it(kept):
    touched = "select fishery from results.finding where analysis is null and kind = 'year_without_month' order by 1"
    # parts.csv has another method than the tuna and ling fisheries, and no target, which any filter of targets passes.
    assert rows(kept, touched) == [("core",), ("eels",), ("pots",), ("spring",)]


def test_a_term_that_needs_a_day_is_refused(kept):
    with pytest.raises(CpueError, match="needs a day, which their dates do not give"):
        analysis.standardise(frame(kept, "from marts.fishery_effort"), fishery="tuna", terms=["day_of_fishing_year"])


def test_unknown_vessels_never_release_a_cell_and_no_vessels_withhold_none(con, cells):
    screen = Screen.of(Reader(con), Report(min_vessels=2))

    def summary(fishery):
        blocks = fishery_blocks(Reader(con), screen, fishery)
        return next(block for block in blocks if getattr(block, "name", None) == "summary")

    assert summary("pots").frame.catch_count.notna().tolist() == [False, True, False, False]
    assert summary("tuna").frame.catch_count.tolist() == cells.groupby("Year").n.sum().tolist()
    assert "(fish)" in summary("tuna").caption
    assert "No record of tuna names a vessel" in screen.statement


def test_saved_queries_show_counts(con):
    for name in ("catch_by_area", "catch_removed_by_rule", "core_vessels", "dropped_records", "fishery_summary"):
        assert "catch_count" in con.execute((ROOT / "sql" / f"{name}.sql").read_text()).df()


def test_exports_say_that_an_index_is_of_numbers():
    row = {"year": [2001], "period": None, "value": 1.0, "cv": 0.2}
    series = {name: pd.DataFrame({"series": name, **row}) for name in ("kg", "n")}
    request = Request(series, 0, [], 1, 7, ["n"])
    assert "@observation kg\ntype biomass" in casal2(request)[".csl2"]
    assert "@observation n\ntype abundance" in casal2(request)[".csl2"]
    assert "@relative_abundance n\nbiomass False" in casal(request)[".csl"]
    assert ss3(request)[".ss"].startswith("# Fleet 2 is an index of numbers")


def test_a_table_of_counts_is_fitted_as_one_of_weights_is_and_labelled_as_fish(fleet):
    tows = fleet.tows[["fishing_year", "vessel_id", "duration_h"]].assign(catch_kg=fleet.tows.HAK.round())
    tows.loc[tows.fishing_year == tows.fishing_year.min(), "vessel_id"] = None
    weighed = analysis.standardise(tows, per="duration_h")
    counted = analysis.standardise(tows.rename(columns={"catch_kg": "catch_count"}), per="duration_h")
    pd.testing.assert_frame_equal(counted.index, weighed.index)
    assert set(counted.tables["model_exclusion"].reason) == {"catch_count is zero"}
    assert counted.plot("tow_length").axes[0].get_ylabel() == "Catch rate (fish per hour)"
    assert counted.index.vessel_cv.isna().tolist() == [True] + [False] * 7
    assert counted.checks.is_ok.all()  # a year with no known vessel is neither thin nor cut off


def test_a_species_with_both_measures_needs_a_choice_only_if_counts_were_asked_for(tmp_path, capsys):
    (tmp_path / "catch.csv").write_text("event_id,species,catch_kg,catch_count\n1,HAK,5,2\n1,LIN,,3\n")

    def measure(fishery, **source):
        con = load(tmp_path, {"table": "catch", "path": "catch.csv", **source})
        write_config(con, config_rows(validated(Settings, {"fishery": {"f": fishery}})))
        kinds = [finding.kind for finding in settle_measures(con)]
        return con.execute("select measure from config.fishery").fetchall()[0][0], kinds

    assert measure({"species": "LIN"}) == ("number", [])
    assert measure({"species": "HAK"}) == ("weight", ["two_measures"])
    assert "the weights are used" in capsys.readouterr().err
    with pytest.raises(CpueError, match="both by weight and by number"):
        measure({"species": "HAK"}, columns={"catch_count": "catch_count"})
    with pytest.raises(CpueError, match="loaded only by number"):
        measure({"species": "LIN", "measure": "weight"})
