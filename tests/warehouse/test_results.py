import json
from dataclasses import replace

import duckdb
import ibis
import pandas as pd
import pytest

import analysis
from cpue import Project
from tests.support import frame, rows
from warehouse import CpueError, Warehouse
from warehouse.store.results import mark_stale, standings


def test_python_gives_the_commands_index_and_can_store_it(project):
    with Warehouse.open(project) as warehouse:
        effort = warehouse.table("fishery_effort")
        fit = analysis.standardise(effort, fishery="ling", per="duration_h", terms=["vessel_id"])
        warehouse.write_results("mine", fit)
        assert effort.count().execute() > 0
        with pytest.raises(CpueError, match="several fisheries"):
            analysis.standardise(effort)
        with pytest.raises(CpueError, match=r"Did you mean 'marts.core_vessels'"):
            warehouse.table("core_vessel")
    index = "select fishing_year, value, log_se from results.cpue_index where analysis = ? order by 1"
    pd.testing.assert_frame_equal(frame(project, index, "mine"), frame(project, index, "fixed"), rtol=1e-10)


def test_a_fit_from_python_goes_stale_with_its_data_however_its_table_was_made(project):
    with Warehouse.open(project) as warehouse:
        effort = warehouse.table("fishery_effort")
        ling = effort.filter(effort.fishery == "ling")
        own = ling.to_pandas().assign(hours=lambda tows: tows.duration_h)[["fishing_year", "catch_kg", "hours"]]
        warehouse.write_results("filtered", analysis.standardise(ling, per="duration_h", diagnostics=False))
        warehouse.write_results("derived", analysis.standardise(own, per="hours", diagnostics=False))

    def after(change):
        with duckdb.connect(project / "warehouse.duckdb") as con:
            con.execute(f"update marts.fishery_effort set duration_h = 2 * duration_h where {change}")
            mark_stale(con)
            return [standings(con)[name].status for name in ("filtered", "derived")]

    assert after("false") == ["current", "current"]
    assert after("fishery = 'hake'") == ["current", "stale"]
    assert after("fishery = 'ling' and fishing_year = 1993") == ["stale", "stale"]


@pytest.mark.parametrize("ours_first", [True, False])
def test_a_plain_connection_can_share_a_notebook(small, ours_first):
    openers = [lambda: Warehouse.open(small), lambda: duckdb.connect(small / "warehouse.duckdb", read_only=True)]
    with openers[not ours_first]() as first, openers[ours_first]() as second:
        ours, plain = (first, second) if ours_first else (second, first)
        assert ours.table("groomed_effort").count().execute() == len(plain.table("marts.groomed_effort")) == 4000


def test_a_write_that_fails_part_way_changes_nothing(project):
    class Broken:
        def to_results(self):
            results = fit.to_results()
            last = list(results.tables)[-1]
            return replace(results, tables={**results.tables, last: pd.DataFrame({"no_such_column": [1]})})

    state = "select (select sum(value) from results.cpue_index), (select count(*) from results.run)"
    before = rows(project, state)
    with Warehouse.open(project) as warehouse:
        fit = analysis.standardise(warehouse.table("fishery_effort"), fishery="hake")
        with pytest.raises(duckdb.Error):
            warehouse.write_results("fixed", Broken())
    assert rows(project, state) == before


def test_provenance_is_recorded(small):
    ((settings, inputs, files, versions),) = rows(
        small, "select settings, input_fingerprints, source_files, versions from results.run where analysis = 'fixed'"
    )
    assert json.loads(settings)["per"] == "duration_h"
    assert json.loads(inputs)[0]["rows"]["values"] == ["ling"]
    assert list(json.loads(files)) == ["tows.csv"]
    assert json.loads(versions)["duckdb"] == duckdb.__version__


def test_opening_a_warehouse_leaves_the_users_own_connection_as_it_was(small, monkeypatch):
    monkeypatch.delenv("CPUE_MEMORY_LIMIT", raising=False)
    with duckdb.connect(small / "warehouse.duckdb", read_only=True) as own:
        before = own.sql("select name, value from duckdb_settings()").fetchall()
        with Warehouse.open(small) as warehouse:
            assert warehouse.table("groomed_effort").count().execute() == 4000
            assert len(Project(small).query("indices")) > 0
            assert own.sql("select name, value from duckdb_settings()").fetchall() == before


def test_writing_results_keeps_the_ibis_session(project):
    (project / "names.csv").write_text("fishery,name\nling,hokarari\n")
    with Warehouse.open(project) as warehouse:
        effort = warehouse.table("fishery_effort")
        settings = warehouse.sql("select name, value from duckdb_settings() where scope = 'LOCAL' order by 1")
        tables = [
            effort.join(ibis.memtable({"fishery": ["ling"]}), "fishery").fishery.value_counts(),
            effort.fishery.value_counts().order_by("fishery").cache(),
            effort.get_backend().read_csv(project / "names.csv"),
            settings,
        ]
        before = [table.to_pandas() for table in tables]
        warehouse.write_results("mine", analysis.standardise(effort, fishery="ling", diagnostics=False))
        for table, expected in zip(tables, before, strict=True):
            pd.testing.assert_frame_equal(table.to_pandas(), expected)
        tables[1].release()
