import shutil

import pytest
from filelock import FileLock
from hypothesis import settings

from analysis.report import figures
from tests.support import copy_of, cpue
from warehouse.simulation.fleet import simulate_fleet

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
figures.CHARTS_A_WORKER = 50  # the tests already fill the cores, so only the demo's report starts workers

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
"""


@pytest.fixture(scope="session")
def built(tmp_path_factory, worker_id):
    """Builds a project once for all workers, since dbt takes seconds to start. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    base = base if worker_id == "master" else base.parent

    def build(name, make):
        folder = base / f"built_{name}"
        with FileLock(base / f"{name}.lock"):
            if not (base / f"{name}.done").exists():
                folder.mkdir()
                for parsed in list(base.glob("built_*/.cpue/refresh/target/partial_parse.msgpack"))[:1]:
                    (folder / ".cpue/refresh/target").mkdir(parents=True)
                    shutil.copy(parsed, folder / ".cpue/refresh/target")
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
        cpue(folder, "run")

    return built("small", make)


@pytest.fixture
def project(small, tmp_path):
    """A copy of `small` that a test may change."""
    return copy_of(small, tmp_path)


@pytest.fixture(scope="session")
def demo(built):
    return built("demo", lambda folder: cpue(folder, "demo"))
