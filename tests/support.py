"""Running the command in tests, and reading what it leaves."""

import io
import json
import os
import shutil
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest
from matplotlib.figure import Figure

from analysis.drawing import Chart
from analysis.report import figures
from analysis.report.page import Page
from analysis.report.preferences import RELATIONSHIP, REPORT
from analysis.report.sections.contents import Contents
from cpue.cli import main
from cpue.stages import Stages
from warehouse.build import rebuilding
from warehouse.build.config_tables import write_config
from warehouse.load.inventory import source_files
from warehouse.load.raw_rows import FILE_TABLES
from warehouse.load.sync import sync_raw
from warehouse.paths import ProjectPaths
from warehouse.settings.report import Report
from warehouse.settings.section import validated
from warehouse.settings.source import Source
from warehouse.store.schema import SQL_TYPES, identifier

ROOT = Path(__file__).resolve().parents[1]
DUCKDB_CORES = "SLURM_CPUS_ON_NODE"  # on Linux, DuckDB takes its number of threads from this, in any process
USUAL_FEW_ROWS = rebuilding.FEW_ROWS


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def cpue(folder, *arguments, expect=0):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([*arguments, "--project", str(folder)])
    assert status == expect, err.getvalue()
    return Outcome(status, out.getvalue(), err.getvalue())


def dbt_by_hand(folder, *arguments, expect=0):
    """`cpue dbt`, starting from the refresh's parse of the models. dbt itself checks that the parse still holds."""
    target = folder / ".cpue/dbt/target"
    target.mkdir(parents=True, exist_ok=True)
    shutil.copy(folder / ".cpue/refresh/target/partial_parse.msgpack", target)
    return cpue(folder, "dbt", *arguments, "--target", "duckdb", expect=expect)


def dbt_nodes(folder):
    """The models and tests that the last refresh ran, in the order in which they finished."""
    return json.loads((folder / ".cpue/refresh/outcome.json").read_text(encoding="utf-8"))["nodes"]


@contextmanager
def blank_figures():
    """Drawing is most of a report's time. Within this, each figure's files are still written, but are empty pages."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Chart, "figure", lambda _: Figure(figsize=(0.1, 0.1), layout="tight"))
        patch.setattr(figures, "MOST_PROCESSES", 0)  # another process would draw them in full
        yield


@contextmanager
def no_report():
    """Within this, `cpue run` stops after the fits."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stages, "report", lambda *_: [])
        yield


def use_one_core():
    """Give DuckDB and dbt one thread each. On small tables, more threads only add work."""
    os.environ[DUCKDB_CORES] = "1"
    rebuilding.FEW_ROWS = 0


@contextmanager
def all_cores():
    """Within this, DuckDB and dbt have the threads that a user's do, so rows and models may come in any order."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv(DUCKDB_CORES, raising=False)
        patch.setattr(rebuilding, "FEW_ROWS", USUAL_FEW_ROWS)
        yield


def set_report(con, **settings):
    """As `[report]` would."""
    write_config(con, {REPORT: [Report(**settings).model_dump()], RELATIONSHIP: []})


def report_of(con, lag=None):
    """The report's page, which has its tables and charts, and its nodes. Nothing is drawn."""
    page = Page()
    return page, [node for section in Contents(con, lag).sections() if (node := page.node(section))]


def every_node(nodes):
    for node in nodes:
        yield node
        yield from every_node(node.get("children", ()))


def rows(folder, sql, *parameters):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
        return con.execute(sql, parameters).fetchall()


def frame(folder, sql, *parameters):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
        return con.execute(sql, parameters).df()


def stored_data(folder):
    """A checksum of each table's rows, without what a failed refresh may write: the statuses and the note of a run."""
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
        tables = con.execute("select schema_name, table_name from duckdb_tables()").fetchall()
        names = {".".join(map(identifier, table)) for table in tables if table[1] != "analysis_status"}
        kept = {'"meta"."state"': "name <> 'run'"}
        sql = "select count(*), sum(hash(each_row)) from {} as each_row where {}".format
        return {name: con.execute(sql(name, kept.get(name, "true"))).fetchall() for name in names}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def copy_of(project, folder):
    return Path(shutil.copytree(project, folder / "project"))


def empty_raw():
    """An in-memory `raw` with no descriptions of its columns, which take longer to write than a small file to load."""
    con = duckdb.connect()
    for table in FILE_TABLES:
        columns = ", ".join(f"{identifier(column.name)} {SQL_TYPES[column.type]}" for column in table.columns)
        con.execute(f"create schema if not exists {table.schema}; create table {table.sql} ({columns})")
    return con


def load(folder, *sources, con=None):
    """Load sources into an in-memory `raw`, with no dbt."""
    con = con or empty_raw()
    settings = [validated(Source, source) for source in sources]
    sync_raw(con, source_files(ProjectPaths.at(folder), settings, ask_servers=True))
    return con


def shared_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the real data set {name} is not beside this checkout")
    return path
