"""An edit to cpue's own code makes stale what it could change, and nothing else."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, append

FINGERPRINTS = """
import json
from analysis.pipeline.kinds import KINDS, RUNNERS
from warehouse.store.fingerprints import _imports, code_fingerprint

steps = {"load": "warehouse.load", "refresh": "warehouse.refresh", "report": "analysis"}
steps |= {kind: RUNNERS[kind].partition(":")[0] for kind in ("model", "comparison", "production")}
for edited in json.loads(input()):
    before = {step: code_fingerprint(module) for step, module in steps.items()}
    with open(edited, "a") as file:
        file.write("# edited\\n")
    code_fingerprint.cache_clear()
    print(json.dumps([step for step, module in steps.items() if code_fingerprint(module) != before[step]]))
"""
STALE_AFTER = {
    "warehouse/checks/marts.py": {"refresh"},
    "warehouse/build/dbt_child.py": {"refresh"},
    "warehouse/load/values/dates.py": {"load", "refresh"},
    "analysis/proportionality/tables.py": {"comparison", "production"},  # it holds the priors of Harley et al. (2001)
    "analysis/standardisation/design/splines.py": {"model"},
    "analysis/standardisation/priors.csv": {"model"},
    "analysis/production/state_space/laplace.py": {"production"},
    "analysis/drawing.py": set(),
}


@pytest.fixture(scope="module")
def stale_after(tmp_path_factory):
    folder = tmp_path_factory.mktemp("code")
    for package in ("analysis", "warehouse"):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    append(folder / "analysis/standardisation/priors.csv", "a data file beside the code\n")
    command = [sys.executable, "-c", FINGERPRINTS]
    done = subprocess.run(command, cwd=folder, input=json.dumps(list(STALE_AFTER)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return dict(zip(STALE_AFTER, map(json.loads, done.stdout.splitlines()), strict=True))


@pytest.mark.parametrize("edited", STALE_AFTER)
def test_an_edit_reaches_the_steps_that_import_it(stale_after, edited):
    assert set(stale_after[edited]) - {"report"} == STALE_AFTER[edited]
    assert "report" in stale_after[edited] or edited.startswith("warehouse")


def test_no_code_that_makes_results_is_loaded_by_name():
    """The imports would not show it, so editing it would leave its results current."""
    sources = (
        path.read_text("utf-8") for folder in ("analysis", "warehouse") for path in (ROOT / folder).rglob("*.py")
    )
    named = {name for source in sources for name in re.findall(r'"((?:analysis|warehouse)\.[\w.]+):\w+"', source)}
    shown_or_run = re.compile(r"\.(charts|methods|runner|stored|bridging|wording|column_words|production\.tables)\b")
    assert len(named) > 10
    assert [name for name in named if not shown_or_run.search(name)] == []
