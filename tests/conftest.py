import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from analysis.report import figures
from tests.support import all_cores, blank_figures, copy_of, cpue, use_one_core
from warehouse.build import dbt
from warehouse.simulation.fleet import simulate_fleet

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# The tests already fill the cores, so each keeps to one, and only the demo's report is drawn in other processes.
use_one_core()
figures.FIGURES_PER_PROCESS = 50

SMALL = """\
[[source]]
table = "effort"
path = "tows.csv"
catch_columns = { HAK = "HAK", LIN = "LIN" }
covariates = { skipper = { column = "Skipper", type = "category" } }

[grooming]
enabled = false

[fishery.hake]
species = "HAK"
core = { catch_share = 0.8, consecutive_years = 3 }

[fishery.ling]
species = "LIN"
years = [1991, 1995]

[model.stepwise]
fishery = "hake"
candidates = ["vessel_id", "month", "skipper", "poly(bottom_depth_m, 2)"]

[model.fixed]
fishery = "ling"
per = "duration_h"
terms = ["vessel_id"]
folds = 3
"""


def pytest_collection_modifyitems(items):
    """Spark's project and the demo take longest. With their tests first, one worker builds them and no other waits."""
    items.sort(key=lambda item: (not item.get_closest_marker("spark"), "demo" not in item.fixturenames))


@pytest.fixture(scope="session")
def base(tmp_path_factory, worker_id):
    """A folder that all workers share. Several runs of the same code can share one too, as in CI."""
    if named := os.environ.get("CPUE_TEST_PROJECTS"):
        return Path(named)
    own = tmp_path_factory.getbasetemp()
    return own if worker_id == "master" else own.parent


@pytest.fixture(scope="session", autouse=True)
def parse_once(base):
    """Hands dbt's parse of the models on to each new project. dbt itself checks that the parse still holds."""
    invoke, shared, lock = dbt.invoke, base / "partial_parse.msgpack", FileLock(base / "parse.lock")

    def invoke_with_parse(project, *arguments, **variables):
        own = project.scratch / "refresh" / "target" / shared.name
        with lock:
            if shared.exists() and not own.exists():
                own.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(shared, own)
        outcome = invoke(project, *arguments, **variables)
        with lock:
            if own.exists() and not shared.exists() and not (project.scratch / "packages").exists():
                shutil.copy(own, shared)
        return outcome

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dbt, "invoke", invoke_with_parse)
        yield


@pytest.fixture(scope="session")
def built(base):
    """Builds a project once for all workers, since dbt takes seconds to start. Tests must not change it."""

    def build(name, make):
        folder = base / f"built_{name}"
        with FileLock(base / f"{name}.lock"):
            if not (base / f"{name}.done").exists():
                folder.mkdir()
                make(folder)
                (base / f"{name}.done").touch()
        return folder

    return build


@pytest.fixture(scope="session")
def fleet():
    return simulate_fleet(tows=4000, years=8, vessels=12, areas=4, seed=3)


@pytest.fixture(scope="session")
def small(built, fleet):
    def make(folder):
        tows = fleet.tows.assign(Skipper=["O'Brien", "Māui", "007"] * 1333 + ["007"])
        tows.to_csv(folder / "tows.csv", index=False)
        (folder / "cpue.toml").write_text(SMALL)
        with blank_figures():
            cpue(folder, "run")

    return built("small", make)


@pytest.fixture
def project(small, tmp_path):
    """A copy of `small` that a test may change."""
    return copy_of(small, tmp_path)


@pytest.fixture(scope="session")
def demo(built):
    """Its figures are blank, as are those of `small`. A test of what they show needs `drawn_demo`."""
    with blank_figures(), all_cores():
        return built("demo", lambda folder: cpue(folder, "demo"))


@pytest.fixture(scope="session")
def drawn_demo(built, demo):
    """The demo with its figures drawn. That takes minutes, so it is for slow tests."""
    return built("drawn_demo", lambda folder: cpue(copy_of(demo, folder), "report", "--format", "docx")) / "project"
