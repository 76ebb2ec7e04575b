"""A model whose source has no rows is made empty without its query, and is just what the query would have made."""

import json
import re

import duckdb
import pytest

from tests.support import ROOT, append, copy_of, cpue, dbt_by_hand, dbt_nodes, edit, rows

DECLARED = {
    path.stem: found[1]
    for path in (ROOT / "dbt_project/models").rglob("*.sql")
    if (found := re.search(r"'empty_without': '(\w+)'", path.read_text(encoding="utf-8")))
}
LANDINGS = '\n[[source]]\ntable = "landing"\npath = "landings.csv"\n'


def names(project):
    return {node["name"] for node in dbt_nodes(project)}


def models(project, source=None):
    """The table and query of each model that names a source, or this source."""
    wanted = [name for name, own in DECLARED.items() if source in (None, own)]
    return {".".join(node["relation"]): node["sql"] for node in dbt_nodes(project) if node["name"] in wanted}


def test_an_empty_model_has_the_columns_and_types_of_its_query(project):
    assert len(models(project)) == len(DECLARED) > 20
    with duckdb.connect(project / "warehouse.duckdb") as con:
        for table, sql in models(project).items():
            con.execute(f"create or replace temp table as_run as ({sql}\n)")
            assert con.execute(f"describe {table}").fetchall() == con.execute("describe as_run").fetchall(), table
            assert con.execute(f"from {table} union all from as_run").fetchall() == [], table


@pytest.mark.parametrize("source", sorted(set(DECLARED.values())))
def test_a_query_gives_no_rows_without_the_source_that_it_names(demo, tmp_path, source):
    """Even with every other source loaded, as when survey catches come with no stations."""
    project = copy_of(demo, tmp_path)
    assert models(project, source)
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute(f"delete from raw.{source}")
        for table, sql in models(project, source).items():
            assert con.execute(sql).fetchall() == [], table
            if con.execute("from duckdb_tables() where schema_name || '.' || table_name = ?", [table]).fetchall():
                con.execute(f"delete from {table}")


@pytest.mark.slow
def test_a_mart_is_filled_and_tested_only_while_it_has_a_source(project):
    landed = "select green_weight_kg from marts.groomed_landing"
    assert "groomed_landing_grain" not in names(project)
    assert {"raw_equals_kept_plus_dropped", "groomed_effort_grain"} <= names(project)

    (project / "landings.csv").write_text("trip_id,species,green_weight_kg,landed_date\n1,HAK,70,1992-03-04\n")
    append(project / "cpue.toml", LANDINGS)
    cpue(project, "refresh")
    assert rows(project, landed) == [(70,)]
    assert "groomed_landing_grain" in names(project)
    assert "survey_biomass" not in names(project)

    edit(project / "cpue.toml", LANDINGS, "")
    cpue(project, "refresh")
    assert rows(project, landed) == rows(project, "from marts.landings_coverage") == []
    assert "groomed_landing_grain" not in names(project)


@pytest.mark.slow
def test_dbt_by_hand_looks_at_the_source_too(project):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("insert into raw.grid (grid, area_km2) values ('shelf', 5)")
    dbt_by_hand(project, "build", "--select", "grid")
    assert rows(project, "select grid, area_km2 from marts.grid") == [("shelf", 5)]


@pytest.mark.slow
def test_a_projects_own_test_of_an_empty_mart_is_still_run(project):
    (project / "models").mkdir()
    (project / "models/trips.sql").write_text("select '1' as trip_id")
    test = {"relationships": {"arguments": {"to": "ref('groomed_landing')", "field": "trip_id"}}}
    described = {"models": [{"name": "trips", "columns": [{"name": "trip_id", "data_tests": [test]}]}]}
    (project / "models/trips.yml").write_text(json.dumps(described))
    assert re.search("The check relationships_trips.* fails for 1 row", cpue(project, "refresh", expect=2).err)
