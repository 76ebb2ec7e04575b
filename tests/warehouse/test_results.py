import json
from dataclasses import replace

import duckdb
import pandas as pd
import pytest

import analysis
from tests.support import frame, rows
from warehouse import CpueError, Warehouse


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
