import os
import subprocess
import sys

from tests.support import ROOT, edit, rows


def test_the_wheel_runs_the_main_job_and_writes_nothing_beside_its_code(tmp_path, small):
    def python(*arguments, **options):
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    site, project = tmp_path / "site", tmp_path / "project"
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    project.mkdir()
    for name in ("cpue.toml", "tows.csv"):
        (project / name).write_bytes((small / name).read_bytes())
    edit(project / "cpue.toml", '"vessel_id", "month", "skipper", "poly(bottom_depth_m, 2)"', "")  # fewer figures
    installed = {path: path.stat().st_mtime_ns for path in site.rglob("*")}
    outside = {"cwd": project, "env": os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}}

    where = python("-c", "from warehouse.project import shipped; print(shipped('dbt_project'))", **outside)
    assert where.startswith(str(site))
    command = next(site.glob("*/cpue*"))
    python(command, "run", **outside)
    assert "stepwise" in python(command, "query", "indices", **outside)
    assert rows(project, "select count(*) from results.cpue_index") == [(13,)]
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*")} == installed
