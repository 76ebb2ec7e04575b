"""A refresh builds only what follows a change, and gives what a full build would."""

import re

import duckdb
import pandas as pd
import pytest

from tests.support import append, cpue, dbt_nodes, edit, frame, rows


def source(table, text):
    def change(project):
        (project / f"{table}.csv").write_text(text, encoding="utf-8")
        append(project / "cpue.toml", f'\n[[source]]\ntable = "{table}"\npath = "{table}.csv"\n')

    return change


def setting(old, new):
    return lambda project: edit(project / "cpue.toml", old, new)


def vessels(project):
    ids = [vessel for (vessel,) in rows(project, "select distinct vessel_id from raw.effort order by 1")]
    source("vessel", "vessel_id,length_m\n" + "".join(f"{own},{20 + i}\n" for i, own in enumerate(ids)))(project)


# Each list is made in turn in one project, starting with the change that rebuilds most.
SETTINGS = {
    "grooming": setting("enabled = false", "enabled = true"),
    "subarea": lambda project: append(project / "cpue.toml", '\n[subarea.west]\nstat_areas = ["401", "402"]\n'),
    "resolution": setting('species = "HAK"', 'species = "HAK"\nresolution = "vessel_day"'),
    "excluded year": setting("years = [1991, 1995]", "years = [1991, 1995]\nexclude_years = [1993]"),
    "core share": setting("catch_share = 0.8", "catch_share = 0.6, min_trips = 2"),
    "core years": setting("consecutive_years = 3", "consecutive_years = 5"),
}
SOURCES = {
    "excluded event": source("excluded_event", "event_id\n1234\n"),
    "vessels": vessels,
    "environment": source("environment", "variable,year,value\nsoi,1993,0.4\n"),
    "index": source("index", "series,year,value\nother,1990,5\n"),
    "annual catch": source("annual_catch", "stock,year,catch_t\nHAK,1990,5\n"),
}


def built_models(project):
    return set(re.findall(r"START sql \w+ model \w+\.(\w+)", (project / ".cpue/refresh/dbt.log").read_text("utf-8")))


def contents(project):
    tables = "select table_schema || '.' || table_name from information_schema.tables where table_schema in "
    names = [name for (name,) in rows(project, f"{tables} ('intermediate', 'marts')")] + ["meta.fishery_warning"]
    with duckdb.connect(project / "warehouse.duckdb", read_only=True) as con:
        return {name: con.execute(f"from {name} order by all").df() for name in names}


def queries(project):
    """The query of each model that the last refresh built."""
    return {".".join(node["relation"]): node["sql"] for node in dbt_nodes(project) if node["is_model"]}


def assert_no_table_is_behind(project, queries, change):
    """Each table holds what its query now gives. Otherwise a later change could hide one that was left unbuilt."""
    with duckdb.connect(project / "warehouse.duckdb", read_only=True) as con:
        tables = {
            name for (name,) in con.execute("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        }
        assert len(tables & set(queries)) > 50
        for name in tables & set(queries):
            held, given = (con.execute(f"from {own} order by all").df() for own in (name, f"({queries[name]}\n)"))
            pd.testing.assert_frame_equal(held, given, rtol=1e-9, obj=f"{name}, after the change of {change},")


@pytest.mark.parametrize("changes", [SETTINGS, SOURCES], ids=["settings", "sources"])
@pytest.mark.slow
def test_partial_builds_equal_a_full_one(project, changes):
    every_model, latest = built_models(project), queries(project)
    for name, change in changes.items():
        change(project)
        cpue(project, "refresh")
        assert built_models(project) < every_model, name
        latest |= queries(project)
        assert_no_table_is_behind(project, latest, name)
    partial = contents(project)
    cpue(project, "refresh", "--full")
    assert built_models(project) == every_model
    for name, expected in contents(project).items():
        pd.testing.assert_frame_equal(partial[name], expected, rtol=1e-9, obj=name)


@pytest.mark.slow
def test_a_fishery_setting_leaves_grooming_and_surveys_alone(project):
    edit(project / "cpue.toml", "years = [1991, 1995]", "years = [1991, 1995]\nexclude_years = 1993")
    cpue(project, "refresh")
    assert "fishery_effort" in built_models(project)
    assert not [name for name in built_models(project) if re.match("rule_|groomed_|stg_|survey_", name)]
    years = frame(project, "select distinct fishing_year from marts.fishery_effort where fishery = 'ling' order by 1")
    assert years.fishing_year.tolist() == [1991, 1992, 1994, 1995]


def test_every_model_declares_the_tables_that_it_reads(small):
    """One that named a table directly would not be built again when that table changed."""
    models = list((small / ".cpue/refresh/target/compiled").rglob("models/**/*.sql"))
    assert len(models) > 50
    undeclared = re.compile(r"\b(?:from|join)\s+(?:raw|config|staging|intermediate|marts|results)\.", re.IGNORECASE)
    assert [path.name for path in models if undeclared.search(path.read_text(encoding="utf-8"))] == []
