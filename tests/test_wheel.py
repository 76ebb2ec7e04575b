import json
import os
import re
import stat
import subprocess
import sys
from importlib.metadata import Distribution

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tests.support import ROOT, rows

SETTINGS = """\
source = [{ table = "effort", path = "tows.csv", catch_columns = { HAK = "HAK" } }]
fishery.hake = { species = "HAK" }
model.years_only = { fishery = "hake", diagnostics = false }  # the fewest figures to draw
"""
OWN_FILES = {
    "macros/tonnes.sql": "{% macro tonnes(kg) %}{{ kg }} / 1000{% endmacro %}",
    "models/total.sql": "select sum({{ tonnes('catch_kg') }}) as catch_t from {{ ref('fishery_effort') }}",
    "models/rules/july.sql": "select record_id, 'dropped' as action from {{ ref('stg_effort') }} where month = 7",
    "tests/some_catch.sql": "select * from {{ ref('total') }} where catch_t <= 0",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def check_versions(metadata):
    """The wheel refuses the versions that are known to fail, and allows those that `make` installs."""
    pythons = [minor for minor in range(8, 20) if f"3.{minor}.1" in SpecifierSet(metadata["Requires-Python"])]
    assert pythons == [11, 12, 13]
    makefile = re.search(r"\(3, (\d+)\) <= sys.version_info < \(3, (\d+)\)", (ROOT / "Makefile").read_text())
    assert list(range(*map(int, makefile.groups()))) == pythons
    allowed = {need.name: need.specifier for need in map(Requirement, metadata.get_all("Requires-Dist"))}
    assert list(allowed["duckdb"].filter(["1.4.0", "1.4.1", "2.0.1"])) == ["1.4.1"]
    assert "30.41" not in allowed["sqlglot"]
    assert "1.12.0" not in allowed["dbt-core"]
    pinned = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text().lower(), re.MULTILINE))
    assert [name for name in allowed if pinned[name] not in allowed[name]] == []


def check_plain_dbt(project):
    """dbt's own commands, with no variable set, in a project that has been moved since its refresh."""

    def dbt(*arguments, expect=0):
        command = [sys.executable, "-c", "from dbt.cli.main import cli; cli()", "--warn-error", *arguments]
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("DBT_", "CPUE_"))}
        done = subprocess.run(command, cwd=project, env=environment, capture_output=True, errors="replace")
        assert done.returncode == expect, done.stdout[-5000:] + done.stderr
        assert not re.search("warning|deprecat", done.stdout + done.stderr, re.IGNORECASE)
        return done.stdout

    groomed = "select event_id, catch_kg from marts.fishery_effort order by all"
    refreshed = rows(project, groomed)
    write(project, {"models/later.sql": "{{ config(schema='mine') }} select catch_t from {{ ref('total') }}"})
    assert "PASS some_catch" in dbt("build")
    assert rows(project, groomed) == refreshed
    assert rows(project, "from marts.fishery_effort where month = 7") == []
    total = [(pytest.approx(sum(kg for _, kg in refreshed) / 1000),)]
    assert rows(project, "from project.total") == rows(project, "from mine.later") == total
    assert rows(project, "from meta.state where name in ('run', 'build')") == []

    dbt("docs", "generate")
    manifest, catalogue = (
        json.loads((project / f"target/{name}.json").read_bytes()) for name in ("manifest", "catalog")
    )
    assert manifest["metadata"]["send_anonymous_usage_stats"] is False
    assert "model.cpue.results_of_model" in manifest["parent_map"]["exposure.cpue.report"]
    assert {"model.project.total", "source.cpue.results.term_effect"} <= {*catalogue["nodes"], *catalogue["sources"]}
    assert not (project / ".user.yml").exists()

    write(project, {"models/rules/june.sql": OWN_FILES["models/rules/july.sql"].replace("7", "6")})
    assert "The rule june is new" in dbt("run", expect=2)


@pytest.mark.slow
def test_the_wheel_runs_the_main_job_and_writes_nothing_beside_its_code(tmp_path, fleet):
    def python(*arguments, **options):
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    site, project = tmp_path / "site", tmp_path / "project"
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    check_versions(Distribution.at(next(site.glob("*.dist-info"))).metadata)
    project.mkdir()
    fleet.tows.to_csv(project / "tows.csv", index=False)
    (project / "cpue.toml").write_text(SETTINGS)
    write(project, OWN_FILES)
    for path in (path for path in site.rglob("*") if path.is_file()):
        path.chmod(stat.S_IREAD)
    # pip has compiled the package, so Python has no reason to write there either.
    installed = {path: path.stat().st_mtime_ns for path in site.rglob("*")}
    outside = {"cwd": project, "env": os.environ | {"PYTHONPATH": str(site)}}

    where = python("-c", "from warehouse.paths import shipped; print(shipped('dbt_project'))", **outside)
    assert where.startswith(str(site))
    assert sorted(path.parent.name for path in site.glob("*/py.typed")) == ["analysis", "cpue", "warehouse"]
    assert (site / "analysis/maps/land.npz").read_bytes() == (ROOT / "analysis/maps/land.npz").read_bytes()
    command = next(site.glob("*/cpue*"))
    python(command, "run", **outside)
    assert "years_only" in python(command, "query", "indices", **outside)
    assert rows(project, "select count(*) from results.cpue_index") == [(8,)]
    check_plain_dbt(project.rename(tmp_path / "Māui's hake #2"))
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*")} == installed
