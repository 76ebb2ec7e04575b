"""A project's own models, tests and macros, and cpue's models as a package of someone else's project."""

import functools
import json
import os
import re
import socket
import subprocess
import sys
import time
from http.client import HTTPConnection

import duckdb
import pytest

from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from tests.support import ROOT, all_cores, copy_of, cpue, dbt_by_hand, dbt_nodes, frame, rows, stored_data
from warehouse.build.dbt import Outcome
from warehouse.build.dbt_messages import require_success
from warehouse.errors import WarehouseError

pytestmark = pytest.mark.slow  # dbt parses every model again for a project that has its own

GUIDE = (ROOT / "docs/data-managers.md").read_text(encoding="utf-8")
# Each example in the guide that starts with the name of its file.
EXAMPLES = dict(re.findall(r"^```sql\n-- ((?:models|tests|macros)/\S+)\n(.*?)^```$", GUIDE, re.DOTALL | re.MULTILINE))
DESCRIBED = """
models:
  - name: catch_by_vessel
    description: Each vessel's catch.
    columns:
      - name: catch_t
        data_tests: [not_null]
"""
WITHOUT_REF = {
    "models/direct.sql": 'select count(*) as records from MARTS."fishery_effort" -- not marts.core_vessels',
    "macros/counted.sql": "{% macro counted() -%} project.direct {%- endmacro %}",
    "tests/in_step.sql": "from {{ counted() }} where records <> (select count(*) from marts.fishery_effort)",
    "models/rules/idle.sql": "select record_id, 'flagged' as action from raw.effort where false",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@pytest.fixture(scope="session")
def extended(built, small):
    def make(folder):
        project = copy_of(small, folder)
        write(project, EXAMPLES | {"models/own.yml": DESCRIBED, "models/fit.R": "lm(y ~ x)"})
        write(project, {"models/spare.sql": "\ufeffselect 'Māui' as name;\r\n"})
        write(project, {"tests/soft.sql": "{{ config(severity='warn') }} select 7 as doubt"})
        write(project, {"models/rules/recoded.sql": CORRECTS.format("target_species", "' xyz'") + FIRST})
        write(project, WITHOUT_REF)
        with all_cores():
            (folder / "said").write_text(cpue(project, "refresh").err, encoding="utf-8")
        dbt_by_hand(project, "docs", "generate", "--select", "catch_by_vessel")

    return built("extended", make) / "project"


def test_the_guides_model_is_built_and_described(extended):
    ours = (
        "select fishery, vessel_id, round(sum(catch_kg) / 1000, 6) from marts.fishery_effort group by all order by all"
    )
    theirs = "select fishery, vessel_id, round(catch_t, 6) from project.catch_by_vessel order by all"
    assert rows(extended, theirs) == rows(extended, ours) != []
    assert rows(extended, "select comment from duckdb_tables() where table_name = 'catch_by_vessel'") == [
        ("Each vessel's catch.",)
    ]
    assert rows(extended, "from project.spare") == [("Māui",)]
    assert "Warning: The check soft (tests/soft.sql) fails for 1 row" in (extended.parent / "said").read_text("utf-8")


def test_a_test_that_warns_is_a_finding_whose_name_and_rows_are_private(extended):
    found = "select severity, message, public_message from results.finding where kind = 'failed_test'"
    ((severity, message, public),) = rows(extended, found)
    assert severity == "caution"
    assert [(word in message, word in public) for word in ("soft.sql", "doubt", "7")] == [(True, False)] * 3


@pytest.fixture(scope="session")
def manifest(extended):
    return json.loads((extended / ".cpue/dbt/target/manifest.json").read_text(encoding="utf-8"))


def test_they_are_in_dbts_lineage(manifest):
    assert manifest["parent_map"]["model.project.catch_by_vessel"] == ["model.cpue.fishery_effort"]


def test_the_lineage_runs_from_raw_through_the_results_to_the_report(manifest):
    parents = manifest["parent_map"]
    ancestors = functools.cache(lambda node: {found for each in parents[node] for found in (each, *ancestors(each))})
    assert {"source.cpue.raw.effort", "source.cpue.results.term_effect"} <= ancestors("model.cpue.results_of_model")
    assert "model.cpue.results_of_model" in ancestors("exposure.cpue.export")
    assert {name for name in parents if name.startswith("source.cpue.results.")} <= ancestors("exposure.cpue.report")


def test_a_refresh_can_run_while_the_docs_are_served(extended, tmp_path):
    def status_of_manifest():
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        try:
            connection.request("HEAD", "/manifest.json")
            return connection.getresponse().status
        except ConnectionRefusedError:
            return None
        finally:
            connection.close()

    project = copy_of(extended, tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    serve = ["dbt", "docs", "serve", "--no-browser", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen([sys.executable, "-m", "cpue", *serve], cwd=project) as server:
        try:
            deadline = time.monotonic() + 120
            while not status_of_manifest():
                assert server.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
            write(project, {"models/spare.sql": "select 'served' as name"})
            cpue(project, "refresh")
            assert rows(project, "from project.spare") == [("served",)]
            assert status_of_manifest() == 200
        finally:
            server.kill()


def test_a_table_that_is_named_without_ref_is_built_first(extended, manifest):
    parents = manifest["parent_map"]
    assert parents["model.project.direct"] == ["model.cpue.fishery_effort"]
    assert set(parents["test.project.in_step"]) == {"model.cpue.fishery_effort", "model.project.direct"}
    assert parents["model.project.idle"] == ["source.cpue.raw.effort"]
    assert rows(extended, "from project.direct") == rows(extended, "select count(*) from marts.fishery_effort")


def test_a_name_that_only_the_compiled_sql_shows_is_refused(extended):
    (node,) = (node for node in dbt_nodes(extended) if node["name"] == "direct")
    with pytest.raises(WarehouseError, match=r"models/direct.sql.*ref\('fishery_effort'\)"):
        require_success(extended / "warehouse.duckdb", Outcome(True, "", [node | {"follows": []}]))


def test_a_confidential_report_numbers_the_rules(extended):
    with duckdb.connect(extended / "warehouse.duckdb", read_only=True) as con:
        shown = str([Page().node(section) for section in Contents(con).sections()]).lower()
    assert re.search("own.rule.2", shown)
    assert not re.search("gear.trial|depth.in.fathoms", shown)


def test_the_guides_rules_are_applied_logged_and_reconciled(extended):
    trials = "from staging.stg_effort where month = 7 and duration_h < 2"
    log = "from marts.grooming_log where rule = 'gear_trial'"
    dropped = rows(extended, f"select event_id {trials} order by 1")
    assert rows(extended, f"select event_id {log} and source_table = 'effort' order by 1") == dropped != []
    assert rows(extended, f"select distinct reason {log}") == [
        ("Tows of less than two hours in July were trials of gear.",)
    ]
    for table in ("groomed_effort", "groomed_catch", "fishery_effort"):
        assert rows(extended, f"from marts.{table} where event_id in (select event_id {trials})") == []
    ((lost_kg,),) = rows(extended, f"select sum(catch_kg) from raw.catch where event_id in (select event_id {trials})")
    audit = rows(extended, "select sum(weight_kg) from marts.grooming_audit where rule = 'gear_trial'")
    assert audit == [(pytest.approx(lost_kg),)]

    depths = frame(
        extended,
        "select raw.bottom_depth_m as given, groomed.bottom_depth_m as groomed, groomed.fishing_year, "
        "old_value::double as old, new_value::double as new "
        "from raw.effort as raw full join marts.groomed_effort as groomed using (record_id) "
        "left join (from marts.grooming_log where rule = 'depth_in_fathoms') using (record_id)",
    )
    wrong = (depths.fishing_year == 1991) & (depths.given < 400)
    assert wrong.any()
    assert (depths.new.notna() == wrong).all()
    kept = depths.dropna(subset="groomed")
    assert kept.groomed.tolist() == pytest.approx(kept.given.mask(wrong, kept.given * 1.8288).tolist())
    assert depths.old[wrong].tolist() == depths.given[wrong].tolist()
    assert depths.new[wrong].tolist() == depths.groomed[wrong].tolist()
    assert rows(extended, "select new_value from intermediate.int_own_change where rule = 'recoded'") == [("XYZ",)]


FIRST = "from {{ ref('stg_effort') }} order by record_id limit 1"
CORRECTS = "select record_id, 'corrected' as action, '{}' as column_name, {} as new_value "


def test_a_change_that_cannot_be_made_stops_the_refresh(project):
    faults = {
        "misspelt": "select record_id, 'drop' as action " + FIRST,
        "unknown": "select -1 as record_id, 'dropped' as action",
        "identity": CORRECTS.format("event_id", 1) + FIRST,
        "derived": CORRECTS.format("effort", 9) + FIRST,
        "wordy": CORRECTS.format("speed_kn", "'fast'") + FIRST,
    }
    write(project, {f"models/rules/{name}.sql": sql for name, sql in faults.items()})
    said = cpue(project, "refresh", expect=2).err
    assert re.search(r"misspelt .*tows.csv +2 .* action must be dropped", said)
    assert re.search(r"unknown .* record_id is not one of", said)
    assert re.search(r"identity .* event_id .* not a column that can be corrected", said)
    assert re.search(r"derived .* has no effort column", said)
    assert re.search(r"wordy .* fast .* not a number", said)


def test_a_rule_cannot_read_what_grooming_makes(project):
    write(project, {"models/rules/late.sql": "select record_id, 'dropped' as action from {{ ref('groomed_effort') }}"})
    assert "in models/rules reads a model that is built after grooming" in cpue(project, "refresh", expect=2).err


def test_the_guides_diagram_follows_the_models(manifest):
    def ancestors(node):
        return {found for parent in manifest["parent_map"][node] for found in (parent, *known(parent))}

    known = functools.cache(ancestors)
    arrows = re.findall(r"^    (\w+) --.*> (\w+)$", GUIDE, re.MULTILINE)
    assert len(arrows) > 20
    assert [(a, b) for a, b in arrows if f"model.cpue.{a}" not in known(f"model.cpue.{b}")] == []


def test_a_failing_test_stops_the_refresh_and_a_removed_model_goes(extended, tmp_path):
    project = copy_of(extended, tmp_path)
    for rule in project.glob("models/rules/*"):
        rule.unlink()
    before = stored_data(project)
    write(project, {"tests/soft.sql": "select vessel_id from {{ ref('catch_by_vessel') }} limit 2"})
    assert "The check soft (tests/soft.sql) fails for 2 rows" in cpue(project, "run", expect=2).err
    assert stored_data(project) == before
    for name in ("tests/soft.sql", "models/spare.sql", "models/direct.sql", "macros/counted.sql", "tests/in_step.sql"):
        (project / name).unlink()
    cpue(project, "refresh")
    assert rows(project, "select table_name from information_schema.tables where table_schema = 'project'") == [
        ("catch_by_vessel",)
    ]
    assert rows(project, "from marts.grooming_log where rule in ('gear_trial', 'depth_in_fathoms')") == []


def test_a_model_may_not_take_the_name_of_one_of_ours(project):
    write(project, {"models/core_vessels.sql": "select 1"})
    assert "models/core_vessels.sql has the name of one of cpue's models" in cpue(project, "refresh", expect=2).err


def test_our_models_are_a_package_in_another_dbt_project(project, tmp_path):
    agency, output = tmp_path / "agency", {"type": "duckdb", "path": str(project / "warehouse.duckdb")}
    (packages,) = re.findall(r"^```yaml\n# packages.yml\n(.*?)^```$", GUIDE, re.DOTALL | re.MULTILINE)
    files = {
        "dbt_project.yml": json.dumps({"name": "agency", "profile": "agency"}),
        "profiles.yml": json.dumps({"agency": {"target": "dev", "outputs": {"dev": output}}}),
        "packages.yml": packages.replace("/path/to/cpue", ROOT.as_posix()),
        "models/ours.sql": "select count(*) as records from {{ ref('cpue', 'fishery_effort') }}",
    }
    write(agency, files)
    expected = rows(project, "select count(*) from marts.fishery_effort")
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("drop table marts.fishery_effort; drop table marts.groomed_effort")
    script = (
        "import sys; from dbt.cli.main import dbtRunner as run; "
        "sys.exit(not all(run().invoke(words.split()).success for words in ('deps', 'run --select +ours')))"
    )
    environment = os.environ | {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "DBT_PROFILES_DIR": str(agency)}
    done = subprocess.run([sys.executable, "-c", script], cwd=agency, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
    assert rows(project, "from main.ours") == expected
