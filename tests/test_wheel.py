import os
import re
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
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*")} == installed
