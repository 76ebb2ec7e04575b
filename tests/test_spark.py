"""The demo on both engines, and fits by Spark's executors."""

import json
import pickle
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from analysis import standardise
from tests.support import ROOT, cpue, frame, rows
from warehouse.paths import ProjectPaths
from warehouse.simulation.demo import write_demo

pytestmark = pytest.mark.spark

ENGINES = ("duckdb", "spark")
FOLDER = "Māui's demo"
# The demo's own analyses give way to these: one whose records are fetched, and the rest fitted in the engine.
ANALYSES = """
[[source]]
table = "area"
path = "areas.geojson"

[[source]]
table = "grid"
path = "cells.csv"
covariates = { crew = { type = "category" } }

[survey.summer]
subsets = { west = ["0020", "002A"] }

[fishery.both]
species = ["HAK", "HOK"]
top_species = 1
catch_kg = "1.1 * catch_kg"
where = { deep = "bottom_depth_m > 450", later = "vessel_experience_years > 1 and catch_kg < 20000" }

[model.stepwise]
fishery = "hake"
candidates = ["vessel_id", "poly(bottom_depth_m, 2)", "crew"]
diagnostics = false

[model.mixed]
fishery = "hake_daily"
terms = ["month", "quantiles(duration_h, 3)"]
random = ["vessel_id/method"]
diagnostics = false

[model.gamma]
fishery = "hoki"
family = "gamma"
diagnostics = false

[comparison.shape]
cpue = "stepwise"
reference = "autumn"
"""
POLYGON = {"type": "Polygon", "coordinates": [[[176, -43.5], [-178, -43], [-178, -42], [176, -42]]]}
AREAS = json.dumps({"type": "Feature", "properties": {"name": "north"}, "geometry": POLYGON})
RUN = "import sys; from cpue.cli import main; sys.exit(main(['refresh']) or main(['fit']))"
# On so little data, the time goes on planning, on describing the plans, and on clearing pages of memory.
# Java's quick compiler starts sooner, but its usual 48 MB of code does not hold Spark.
JAVA = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=400m -XX:+UseParallelGC -Xms2g -Xverify:none"
SMALL = f"""
spark."spark.sql.shuffle.partitions" = "1"
spark."spark.sql.adaptive.enabled" = "false"
spark."spark.sql.codegen.wholeStage" = "false"
spark."spark.sql.codegen.factoryMode" = "NO_CODEGEN"
spark."spark.sql.constraintPropagation.enabled" = "false"
spark."spark.sql.subexpressionElimination.enabled" = "false"
spark."spark.sql.codegen.aggregate.map.twolevel.enabled" = "false"
spark."spark.sql.parquet.compression.codec" = "none"
spark."spark.sql.ui.explainMode" = "simple"
spark."spark.sql.maxPlanStringLength" = "1000"
spark."spark.sql.ui.retainedExecutions" = "1"
spark."spark.buffer.pageSize" = "512k"
spark."spark.shuffle.compress" = "false"
spark."spark.driver.extraJavaOptions" = "{JAVA}"
"""


def build_on_both(home):
    runs = []
    for engine in ENGINES:
        folder = home / engine / FOLDER
        write_demo(ProjectPaths.at(folder), tows=20_000)
        (folder / "areas.geojson").write_text(AREAS)
        (folder / "cells.csv").write_text("grid,latitude,longitude,area_km2,stat_area,crew\ng,-43,181,4,49,hak\n")
        settings = (folder / "cpue.toml").read_text(encoding="utf-8").partition("[model.")[0]
        settings = settings.replace(
            "box = { west = 177.15, east = -179.7, south = -45, north = -42 }", 'polygons = "north"'
        )
        covariates = 'covariates = { crew = { column = "target_species", type = "category" } }'
        settings = settings.replace('path = "data/effort.txt"', f'path = "data/effort.txt"\n{covariates}')
        (folder / "cpue.toml").write_text(f'engine = "{engine}"{SMALL}{settings}{ANALYSES}', encoding="utf-8")
        command = [sys.executable, "-c", RUN]
        runs.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
    for run in runs:
        errors = run.communicate()[1]
        assert run.returncode == 0, errors


@pytest.fixture(scope="module")
def projects(built):
    home = built("engines", build_on_both)
    return [home / engine / FOLDER for engine in ENGINES]


def comparable(table):
    """In an order that rounding cannot change. The engines write numbers as text differently, so the log's are read."""
    for name in {"old_value", "new_value"} & set(table):
        table[f"{name}_number"] = pd.to_numeric(table[name], errors="coerce")
        table[name] = table[name].where(table[f"{name}_number"].isna())
    exact = [name for name in table if table[name].dtype.kind != "f"]
    order = table[exact].astype(str).join(table.drop(columns=exact).round(4))
    return table.loc[order.sort_values(list(order)).index].reset_index(drop=True)


def test_every_mart_is_the_same(projects):
    marts = [path.stem for path in (ROOT / "dbt_project/models/marts").rglob("*.sql")]
    assert rows(projects[1], "select count(*) from duckdb_tables() where schema_name = 'marts'") == [(0,)]
    for name in marts:
        expected, found = (comparable(frame(project, f"from marts.{name}")) for project in projects)
        assert len(found) or name == "assessment_fit"
        pd.testing.assert_frame_equal(found, expected, rtol=1e-8, atol=1e-10, check_dtype=False, obj=name)


def test_every_index_is_the_same(projects):
    for sql in (
        "select analysis, fishing_year, value, log_se, records from results.cpue_index order by all",
        "select analysis, step, term, r2_pct from results.model_step order by all",
        "select shape, lower_95 from results.shape_estimate",
    ):
        expected, found = (frame(project, sql) for project in projects)
        assert len(found)
        pd.testing.assert_frame_equal(found, expected, rtol=1e-8, atol=0)
    in_engine = "select analysis from results.finding where kind = 'fitted_in_engine' order by all"
    assert [rows(project, in_engine) for project in projects] == [[], [("mixed",), ("stepwise",)]]


def test_queries_work_on_sparks_files(projects):
    first, second = (cpue(project, "query", "core_vessels", "--format", "csv").out for project in projects)
    assert first == second
    assert "The marts are current" in cpue(projects[1], "status").out


# Two executors, each a process of its own with one core. They and the driver listen only on loopback.
CLUSTER = {"spark.master": "local-cluster[2,1,1024]", "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1"}
ON_EXECUTORS = [
    {"family": "delta-gamma", "terms": ["vessel_id", "log(duration_h)"], "diagnostics": False},
    {"family": "tweedie", "terms": ["smooth(bottom_depth_m)"], "random": ["vessel_id"], "diagnostics": False},
    {"terms": ["smooth(bottom_depth_m, duration_h)"], "diagnostics": False},
    {"family": "negative-binomial", "per": "duration_h"},
]
FIT = """
import json, pathlib, pickle, sys, cpue, ibis
from warehouse.build.spark import session
folder = pathlib.Path(sys.argv[1])
spark = session(folder)
records = ibis.pyspark.connect(spark).read_parquet(str(folder / "records"))
fits = [cpue.standardise(records, in_engine=True, **options) for options in json.loads(sys.argv[2])]
(folder / "fits.pickle").write_bytes(pickle.dumps((fits, spark.sparkContext._jsc.sc().getExecutorIds().size())))
"""


def test_separate_executors_give_the_fits_of_memory(fleet, tmp_path):
    tows = fleet.tows.assign(catch_kg=fleet.tows.HAK.round())
    tows = tows[["event_id", "fishing_year", "vessel_id", "bottom_depth_m", "duration_h", "catch_kg"]]
    (tmp_path / "records").mkdir()
    for half in (0, 1):  # a file for each executor
        tows[half::2].to_parquet(tmp_path / "records" / f"{half}.parquet", index=False)
    (tmp_path / "settings.json").write_text(json.dumps(tomllib.loads(SMALL)["spark"] | CLUSTER))
    command = [sys.executable, "-c", FIT, tmp_path, json.dumps(ON_EXECUTORS)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    fits, executors = pickle.loads((tmp_path / "fits.pickle").read_bytes())
    assert executors == 2
    for found, options in zip(fits, ON_EXECUTORS, strict=True):
        expected, columns = standardise(tows, **options), ["fishing_year", "value", "log_se", "vessel_cv"]
        pd.testing.assert_frame_equal(found.index[columns], expected.index[columns], rtol=1e-6, atol=1e-6)
        assert "fitted_in_engine" in set(found.findings.kind)
    assert fits[-1].index.vessel_cv.notna().all()
