"""What a refresh leaves for plain dbt, and the lineage. tests/test_wheel.py runs dbt on them."""

import re
import shutil
import subprocess
import sys

import duckdb
import pytest
import yaml

from analysis.pipeline.kinds import KINDS
from analysis.pipeline.plan import Plan
from docs import lineage
from tests.support import ROOT, rows
from warehouse.build import own_project, plain_dbt
from warehouse.build.dbt import only_serves_docs
from warehouse.paths import ProjectPaths

FILES = ("dbt_project.yml", "profiles.yml")


def read(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", FILES)
def test_a_folder_with_its_own_dbt_settings_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("name: agency")
    plain_dbt.prepare(ProjectPaths.at(tmp_path), "first")
    assert {path.name for path in tmp_path.iterdir()} == {name, ".cpue"}
    assert (tmp_path / name).read_text() == "name: agency"


def test_an_upgrade_renews_the_copy_and_keeps_the_users_edits(tmp_path):
    project, copy = ProjectPaths.at(tmp_path), tmp_path / plain_dbt.PACKAGES / "cpue"
    plain_dbt.prepare(project, "first")
    edited = (tmp_path / "profiles.yml").read_text().replace("threads: 1", "threads: 4")
    (tmp_path / "profiles.yml").write_text(edited)
    (tmp_path / "dbt_project.yml").unlink()
    (copy / "models/retired.sql").touch()
    plain_dbt.prepare(project, "first")
    assert (copy / "models/retired.sql").exists()  # the same version is not copied twice
    plain_dbt.prepare(project, "second")
    assert not (copy / "models/retired.sql").exists()
    assert read(copy / "dbt_project.yml")["vars"]["copy_of"] == "second"
    assert (tmp_path / "profiles.yml").read_text() == edited
    assert read(tmp_path / "dbt_project.yml")["packages-install-path"] == plain_dbt.PACKAGES


@pytest.mark.slow
def test_the_marts_stay_current_unless_the_copy_is_of_another_version(project, tmp_path):
    def state_after_a_build():
        command = [sys.executable, "-c", "from dbt.cli.main import cli; cli()", "--warn-error", "run", "-s", "grid"]
        folders = ["--project-dir", "project", "--profiles-dir", "project"]
        done = subprocess.run([*command, *folders], cwd=tmp_path, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout + done.stderr
        return rows(project, "select name from meta.state where name in ('build', 'run')")

    assert state_after_a_build() == [("build",)]
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update meta.state set value = 'another version' where name = 'models'")
    assert state_after_a_build() == []


def test_plain_dbt_has_the_settings_of_a_refresh():
    (ours, our_profile), (theirs, their_profile) = (
        [read(ROOT / folder / name) for name in FILES] for folder in ("dbt_project", "dbt_project/for_projects")
    )
    assert theirs["flags"] == ours["flags"]
    assert {key: theirs[key] for key in own_project.DECLARATION} == own_project.DECLARATION
    connection = their_profile[theirs["profile"]]["outputs"]["duckdb"]
    assert connection | {"path": ""} == our_profile["cpue"]["outputs"]["duckdb"] | {"path": ""}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("docs serve --port 8001", True),
        ("--log-level warn docs serve", True),
        ("docs generate", False),
        ("run --select docs serve", False),
        ("", False),
    ],
)
def test_only_serving_the_docs_does_without_the_lock(words, expected):
    assert only_serves_docs(words.split()) is expected


def test_every_table_of_results_is_in_the_lineage(small):
    stored = rows(small, "select table_name from duckdb_tables() where schema_name = 'results'")
    assert {name for (name,) in stored} - lineage.result_tables().keys() == set()


def test_the_lineage_has_what_each_kind_of_analysis_reads(tmp_path):
    shutil.copy(ROOT / "warehouse/simulation/demo.toml", tmp_path / "cpue.toml")
    plan = Plan.read(ProjectPaths.at(tmp_path), needs_files=False)
    assert lineage.READS.keys() == KINDS.keys()
    for name, analysis in plan.analyses.items():
        tables = (found.table.split(".") for found in KINDS[analysis.kind].inputs(analysis.options))
        models = {table for schema, table in tables if schema in ("staging", "marts")}
        fits = {plan.analyses[other].kind for other in plan.needs(name)} - {analysis.kind}
        assert models | {f"results_of_{kind}" for kind in fits} <= set(lineage.READS[analysis.kind].split()), name
    # Those that the demo has no use for.
    code = "".join(path.read_text("utf-8") for path in ROOT.glob("analysis/*/kind.py"))
    assert set(re.findall(r'Slice\("marts\.(\w+)', code)) <= set(" ".join(lineage.READS.values()).split())
