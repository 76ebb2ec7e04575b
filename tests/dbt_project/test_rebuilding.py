"""A refresh builds only what follows a change, and gives what a full build would."""

import re

import duckdb
import pandas as pd
import pytest

from tests.support import append, cpue, edit, frame, rows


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


CHANGES = {
    "core years": setting("consecutive_years = 3", "consecutive_years = 5"),
    "core share": setting("catch_share = 0.8", "catch_share = 0.6, min_trips = 2"),
    "excluded year": setting("years = [1991, 1995]", "years = [1991, 1995]\nexclude_years = [1993]"),
    "resolution": setting('species = "HAK"', 'species = "HAK"\nresolution = "vessel_day"'),
    "grooming": setting("enabled = false", "enabled = true"),
    "subarea": lambda project: append(project / "cpue.toml", '\n[subarea.west]\nstat_areas = ["401", "402"]\n'),
    "excluded event": source("excluded_event", "event_id\n1234\n"),
    "environment": source("environment", "variable,year,value\nsoi,1993,0.4\n"),
    "annual catch": source("annual_catch", "stock,year,catch_t\nHAK,1990,5\n"),
    "index": source("index", "series,year,value\nother,1990,5\n"),
    "vessels": vessels,
}


def built_models(project):
    return set(re.findall(r"START sql \w+ model \w+\.(\w+)", (project / ".cpue/refresh/dbt.log").read_text("utf-8")))


def contents(project):
    tables = "select table_schema || '.' || table_name from information_schema.tables where table_schema in "
    names = [name for (name,) in rows(project, f"{tables} ('intermediate', 'marts')")] + ["meta.fishery_warning"]
    with duckdb.connect(project / "warehouse.duckdb", read_only=True) as con:
        return {name: con.execute(f"from {name} order by all").df() for name in names}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.slow
def test_a_partial_build_equals_a_full_one(project, change):
    CHANGES[change](project)
    cpue(project, "refresh")
    partial, some = contents(project), built_models(project)
    cpue(project, "refresh", "--full")
    assert some < built_models(project)
    for name, expected in contents(project).items():
        pd.testing.assert_frame_equal(partial[name], expected, rtol=1e-9, obj=name)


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
