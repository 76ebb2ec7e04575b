"""DuckDB behaves differently in a Jupyter kernel, so each place that opens it is tried in an imitation of one."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

# DuckDB looks for a __main__ with no file, and for an IPython whose configuration has IPKernelApp.
IN_A_KERNEL = """
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

sys.modules["IPython"] = ModuleType("IPython")
sys.modules["IPython"].get_ipython = lambda: SimpleNamespace(config={"IPKernelApp": {}})
sys.modules["ipywidgets"] = None

import duckdb

import cpue
from tests.support import load

try:
    duckdb.connect().execute("set enable_progress_bar = false")
except duckdb.Error as error:
    print(error)

with cpue.Warehouse.open() as warehouse:
    warehouse.write_results("stored", cpue.simulate_shapes(pairs=4, cvs=0.1, replicates=10))
    assert warehouse.table("cpue_index").count().execute()

with duckdb.connect("log.duckdb") as con:
    con.execute("create table tows as select 2001 as fishing_year, 5 as kg")
source = {"table": "effort", "path": "log.duckdb", "query": "from tows", "catch_columns": {"HAK": "kg"}}
assert load(Path.cwd(), source).execute("select catch_kg from raw.catch").fetchall() == [(5,)]
"""


def test_a_kernel_without_ipywidgets(project):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    ran = subprocess.run(
        [sys.executable, "-c", IN_A_KERNEL], cwd=project, env=environment, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    if "ipywidgets" not in ran.stdout:
        pytest.skip("This DuckDB does not ask for ipywidgets here, so the test shows nothing.")
