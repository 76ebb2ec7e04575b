from datetime import date

import pandas as pd
import pytest

from tests.support import ROOT, cpue, dbt_by_hand, frame, rows
from warehouse.settings.variables import FISHERY_COLUMNS


def test_derived_variables_and_zero_catches_match_the_simulation(small, fleet):
    marts = frame(small, "select * from marts.fishery_effort where fishery = 'hake' order by event_id::int")
    tows = fleet.tows
    assert marts.catch_kg.tolist() == tows.HAK.tolist()
    assert (marts.catch_kg == 0).any()
    assert marts.fishing_year.tolist() == tows.fishing_year.tolist()
    assert marts.day_of_fishing_year.tolist() == [
        (start.date() - date(year - 1, 10, 1)).days + 1
        for start, year in zip(tows.start_time, tows.fishing_year, strict=True)
    ]
    assert marts.distance_nm.tolist() == (tows.duration_h * tows.speed_kn).tolist()
    experience = tows.groupby("vessel_id").fishing_year.rank(method="dense")
    assert marts.vessel_experience_years.tolist() == experience.tolist()
    assert set(marts.skipper) == {"O'Brien", "Māui", "007"}


def test_core_vessels_and_summary_match_pandas(small, fleet):
    tows = fleet.tows
    catch = tows.groupby("vessel_id").HAK.sum().sort_values(ascending=False)
    leaders = catch.index[: (catch.cumsum() < 0.8 * catch.sum()).sum() + 1]
    years = tows.groupby("vessel_id").fishing_year.agg(set)
    core = sorted(v for v in leaders if any({y + 1, y + 2} <= years[v] for y in years[v]))
    assert rows(small, "select list(vessel_id order by vessel_id) from marts.core_vessels where fishery = 'hake'") == [
        (core,)
    ]
    summary = frame(small, "select * from marts.fishery_summary where fishery = 'hake' order by fishing_year")
    for prefix, subset in (("", tows), ("core_", tows[tows.vessel_id.isin(core)])):
        by_year = subset.groupby("fishing_year")
        expected = pd.DataFrame(
            {"records": by_year.size(), "catch_t": by_year.HAK.sum() / 1000, "vessels": by_year.vessel_id.nunique()}
        ).add_prefix(prefix)
        pd.testing.assert_frame_equal(summary[expected.columns], expected.reset_index(drop=True))


def test_every_table_and_column_is_documented_in_the_database(small):
    assert not rows(
        small,
        "select table_name, column_name from duckdb_columns() where not internal and coalesce(comment, '') = '' "
        "and schema_name not in ('staging', 'intermediate')",  # these describe only the columns that they add
    )
    described = rows(
        small,
        "select table_name, comment from duckdb_tables() union all "
        "select view_name, comment from duckdb_views() where not internal",
    )
    assert [name for name, comment in described if not (comment or "").startswith(("One row", "Every version"))] == []


def test_the_tables_of_records_are_stored_in_the_quick_layout(demo):
    assert rows(demo, "select tags['storage_version'] from duckdb_databases() where not internal") == [("v1.3.0+",)]
    for table in ("raw.effort", "raw.catch", "marts.groomed_effort", "marts.fishery_effort"):
        stored = f"from pragma_storage_info('{table}') where segment_type = 'VARCHAR'"
        ways = dict(rows(demo, f"select column_name, list(distinct compression) {stored} group by 1"))
        assert ways["source_file"] == ["DICT_FSST"]


def test_the_columns_that_terms_are_checked_against_are_the_marts(demo):
    assert {row[0] for row in rows(demo, "describe marts.fishery_effort")} == set(FISHERY_COLUMNS)


@pytest.mark.slow
def test_dbt_unit_tests_pass(project, capfd):
    dbt_by_hand(project, "test", "--select", "test_type:unit", "tag:recomputes_view")
    assert "ERROR=0 SKIP=0" in capfd.readouterr().out


def test_every_saved_query_runs_and_is_listed(demo):
    listed = cpue(demo, "query").out
    for path in (ROOT / "sql").glob("*.sql"):
        assert path.stem in listed
        has_rows = len(cpue(demo, "query", path.stem, "--format", "csv").out.splitlines()) > 1
        assert has_rows == (path.stem != "data_changes"), path.stem  # the demo has had only its first refresh
