"""Whatever interrupts a command, the last good warehouse is whole and the next run finishes."""

import os
import signal
import subprocess
import sys
import time

import duckdb
import pandas as pd
import pytest

import analysis
from analysis.pipeline.staleness import REFRESH_FAILED
from tests.support import ROOT, blank_figures, cpue, rows
from warehouse import CpueError
from warehouse.paths import ProjectPaths
from warehouse.store import database
from warehouse.store.working_copy import locked

COMMAND = [sys.executable, "-c", "import sys; from cpue.cli import main; sys.exit(main())"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="the test itself uses POSIX signals and limits")


def start(project, *arguments, **options):
    return subprocess.Popen(
        [*COMMAND, *arguments, "--project", project],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        cwd=ROOT,
        **options,
    )


def shorten(project):
    lines = (project / "tows.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    (project / "tows.csv").write_text("".join(lines[:1] + lines[501:]), encoding="utf-8")


def assert_whole(project):
    """The marts agree with raw, and each index with its own residuals. A current result is of the current marts."""
    ((raw, marts),) = rows(
        project, "select (select count(*) from raw.effort), (select count(*) from marts.groomed_effort)"
    )
    assert raw == marts in (4000, 3500)
    counts = rows(
        project,
        """
        select status, message, (select sum(records) from results.cpue_index where analysis = s.analysis),
            (select count(*) from results.model_residual where analysis = s.analysis),
            (select count(*) from marts.fishery_effort where is_core and catch_kg > 0 and fishery = 'hake')
        from results.analysis_status as s where analysis = 'stepwise'
        """,
    )
    ((status, message, indexed, residuals, in_marts),) = counts
    assert indexed == residuals
    assert (status == "current" or message == REFRESH_FAILED) == (indexed == in_marts)
    return raw


@pytest.mark.slow
def test_a_run_killed_at_any_stage_leaves_a_whole_warehouse_and_the_next_finishes(project):
    shorten(project)
    seen = []
    for stage, delay in [("Loading", 0.02), ("Building", 2), ("Fitting", 0.2), ("Writing", 2)]:
        with start(project, "run") as run:
            reached = any(line.startswith(stage) for line in run.stderr)
            time.sleep(delay)
            run.kill()
        assert reached
        seen.append(assert_whole(project))
    assert (seen[0], seen[-1]) == (4000, 3500)
    with blank_figures():
        cpue(project, "run")
    assert rows(project, "select distinct status from results.analysis_status") == [("current",)]
    assert all(path.read_bytes().endswith(b"IEND\xaeB`\x82") for path in (project / "output/figures").glob("*.png"))


@posix_only
def test_ctrl_c_says_so_plainly(project):
    shorten(project)
    # A shell's background jobs ignore SIGINT, and would pass that on.
    listening = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with start(project, "run", **listening) as run:
        assert any(line.startswith("Building") for line in run.stderr)
        time.sleep(0.5)
        os.killpg(run.pid, signal.SIGINT)
        assert run.stderr.read() == "Interrupted. The warehouse holds its last complete state.\n"
    assert (run.returncode, assert_whole(project)) == (130, 4000)


@posix_only
@pytest.mark.parametrize("room", [-100_000, 0])
@pytest.mark.slow
def test_a_full_disk_gives_a_message_and_does_no_damage(project, room):
    import resource

    limit = (project / "warehouse.duckdb").stat().st_size + room
    tows = pd.read_csv(project / "tows.csv")
    many = pd.concat(
        tows.assign(event_id=tows.event_id + 4000 * i, speed_kn=tows.speed_kn + tows.index / (7 + i)) for i in range(50)
    )
    with duckdb.connect() as con:  # pandas takes seconds to write it
        con.from_df(many).write_csv(str(project / "tows.csv"))
    with start(project, "run", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))) as run:
        message = run.stderr.read()
    assert run.returncode == 2, message
    assert "Traceback" not in message
    assert assert_whole(project) == 4000
    assert not (project / ".cpue/build").exists()


SWEEP = """
import resource, sys, duckdb
from warehouse import CpueError
from warehouse.store import database
from warehouse.paths import ProjectPaths
from warehouse.store.working_copy import working_copy

project = ProjectPaths.at(sys.argv[1])
before, (_, most) = project.database.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
for room in range(-300_000, 4_000_000, 200_000):
    project.database.write_bytes(before)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + room, most))
    try:
        with working_copy(project) as copy:
            for table in ("first", "second"):
                with database.connect(copy, write=True) as con:
                    con.execute(f"create table {table} as select hash(range) from range(100000)")
    except (CpueError, OSError, duckdb.Error):
        print("refused" if project.database.read_bytes() == before else "damaged")
    else:
        with database.connect(project.database) as con:
            tables = con.execute("from duckdb_tables() where table_name in ('first', 'second')").fetchall()
            print("written" if len(tables) == 2 else "lost")
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
"""


@posix_only
def test_at_any_limit_on_size_a_write_is_whole_or_refused(tmp_path):
    database.create(tmp_path / "warehouse.duckdb")
    done = subprocess.run([sys.executable, "-c", SWEEP, tmp_path], capture_output=True, text=True, cwd=ROOT, check=True)
    assert set(done.stdout.split()) == {"refused", "written"}


def test_a_second_command_or_a_viewer_gets_a_plain_message(project):
    shorten(project)
    with locked(ProjectPaths.at(project)), start(project, "run") as second:
        assert "Another cpue command is running" in second.stderr.read()
    with duckdb.connect(project / "warehouse.duckdb", read_only=True), start(project, "run") as blocked:
        assert "in use by another program" in blocked.stderr.read()
    assert (second.returncode, blocked.returncode, assert_whole(project)) == (2, 2, 4000)


@pytest.mark.parametrize("command", ["run", "refresh", "fit", "report", "status", "dbt"])
def test_a_newer_format_is_refused_untouched(project, command):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        database.write_state(con, format_version="99")
    before = (project / "warehouse.duckdb").read_bytes()
    assert "format version 99" in cpue(project, command, expect=2).err
    assert (project / "warehouse.duckdb").read_bytes() == before


def test_a_migration_is_all_or_nothing(project, monkeypatch):
    version = database.FORMAT_VERSION
    monkeypatch.setattr(database, "FORMAT_VERSION", version + 2)
    monkeypatch.setitem(database.MIGRATIONS, version, lambda con: con.execute("create table first as select 1"))
    monkeypatch.setitem(database.MIGRATIONS, version + 1, lambda con: con.execute("from no_such_table"))
    with pytest.raises(duckdb.CatalogException):
        database.connect(project / "warehouse.duckdb")
    assert rows(project, "from duckdb_tables() where table_name = 'first'") == []
    monkeypatch.setitem(database.MIGRATIONS, version + 1, lambda con: con.execute('update first set "1" = 2'))
    assert cpue(project, "query", "from first", "--format", "csv").out == "1\n2\n"
    assert rows(project, "select value from meta.state where name = 'format_version'") == [(str(version + 2),)]
    assert assert_whole(project) == 4000


@pytest.mark.parametrize(
    "sql",
    [
        "delete from results.cpue_index",
        "select 1; drop table marts.core_vessels",
        "explain analyze delete from results.cpue_index",
        "copy (select 1) to '{folder}/warehouse.duckdb'",
        "explain analyze copy (select 1) to '{folder}/new.csv'",
        "attach '{folder}/new.duckdb' (read_write)",
        "set enable_external_access = true",
        "install spatial",
        "create table mine as pivot marts.core_vessels on fishery",
        "set threads = 1; pivot marts.core_vessels on fishery",
    ],
)
def test_query_cannot_change_anything(project, sql):
    before = {path: path.read_bytes() for path in project.iterdir() if path.is_file()}
    cpue(project, "query", sql.format(folder=project.as_posix()), expect=2)
    assert {path: path.read_bytes() for path in project.iterdir() if path.is_file()} == before


def test_an_id_offered_as_a_category_gets_advice():
    tows = pd.DataFrame(
        {"fishing_year": [2000, 2001] * 50_000, "catch_kg": range(1, 100_001), "event_id": range(100_000)}
    )
    with pytest.raises(CpueError, match=r"100,000 of them for event_id.*no use as a term"):
        analysis.standardise(tows, candidates=["event_id"])
    with pytest.raises(CpueError, match="Use fewer replicates"):
        analysis.simulate_shapes(pairs=1000, replicates=1_000_000)
