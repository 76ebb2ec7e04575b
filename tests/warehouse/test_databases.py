"""SQLite files, DuckDB files and a real PostgreSQL server as sources."""

import json
import re
import shutil
import socket
import sqlite3
import sys
import tempfile
import time
import tomllib
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import PureWindowsPath
from urllib.parse import quote

import duckdb
import pytest

from cpue.stages import Stages
from tests.support import ROOT, blank_figures, cpue, load, rows, stored_data
from tests.warehouse.postgres_server import PASSWORD, free_port, running_server
from warehouse.build import dbt
from warehouse.errors import SettingsError, SourceError
from warehouse.load.formats import parquet
from warehouse.load.formats.databases import duckdb_file, postgres, sqlite_file
from warehouse.load.inventory import source_files
from warehouse.paths import ProjectPaths
from warehouse.settings.section import validated
from warehouse.settings.source import Source

TOWS = """
create table tows (tow integer, boat text, day date, mins double precision, hake_t decimal(8, 3), valid text);
insert into tows values (10, 'Māui', '2001-02-04', -999, 0, 'V'), (9, 'O''Brien', '2001-02-03', 90, 1.125, 'V'),
    (11, '007', '2001-02-05', null, 2.5, 'V'), (12, 'x', '2001-02-06', 30, 1, 'X'), (13, 'y', null, 30, 1, 'V')
"""
MAPPING = {
    "columns": {"event_id": "tow", "vessel_id": "boat", "start_time": "day", "duration_h": "mins"},
    "units": {"duration_h": "min", "catch_kg": "t"},
    "catch_columns": {"HAK": "hake_t"},
    "missing": [-999],
    "keep": {"valid": "V"},
}
DAY = "'2001-02-03' as start_time"
PLAIN = f"select tow as event_id, {DAY} from tows"


@pytest.fixture(scope="module")
def started():
    with running_server() as server:
        yield server


@pytest.fixture
def server(started, monkeypatch):
    monkeypatch.setenv("LOGBOOK_PASSWORD", PASSWORD)
    started.run(f"drop schema public cascade; create schema public; {TOWS}")
    return started


class Database:
    """One that holds the table of tows."""

    def __init__(self, kind, folder, server=None):
        self.kind, self.folder, self.server, self.path = kind, folder, server, folder / f"log #1 100%.{kind}"
        self.keys = {"url": server.url, "password_env": "LOGBOOK_PASSWORD"} if server else {"path": self.path.name}
        if not server:
            self.run(TOWS)

    def run(self, sql):
        if self.server:
            self.server.run(sql)
        elif self.kind == "sqlite":
            with closing(sqlite3.connect(self.path)) as con:
                con.executescript(sql)
        else:
            with duckdb.connect(self.path) as con:
                con.execute(sql)

    def load(self, query, con=None, **keys):
        return load(self.folder, {"table": "effort", "query": query} | self.keys | keys, con=con)

    def values(self, query, columns, **keys):
        return self.load(query, **keys).sql(f"select {columns} from raw.effort order by source_line").fetchall()


@pytest.fixture(params=["sqlite", "duckdb", "postgres"])
def db(request, tmp_path):
    return Database(request.param, tmp_path, request.getfixturevalue("server") if request.param == "postgres" else None)


def only(*kinds):
    return pytest.mark.parametrize("db", kinds, indirect=True)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def as_toml(source):
    return "[[source]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in source.items())


def test_rows_are_mapped_and_traced_as_a_files_are(db, tmp_path_factory, monkeypatch):
    temporary = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    con = db.load("select * from tows where boat not like '%;%'; -- all of them", **MAPPING)
    name = ("postgresql:postgres" if db.server else db.path.name) + "#effort"
    assert con.sql("select event_id, vessel_id, start_time, duration_h, source_line from raw.effort").fetchall() == [
        ("9", "O'Brien", datetime(2001, 2, 3), 1.5, 1),
        ("10", "Māui", datetime(2001, 2, 4), None, 2),
        ("11", "007", datetime(2001, 2, 5), None, 3),
        ("13", "y", None, 0.5, 5),
    ]
    assert con.sql("select catch_kg from raw.catch order by source_line").fetchall() == [(1125,), (2500,), (1000,)]
    assert con.sql("select source_file, source_line, reason from raw.skipped").fetchall() == [(name, 4, "keep.valid")]
    assert not list(temporary.iterdir())


def test_made_ids_depend_on_neither_order_nor_other_rows(db):
    def ids(order):
        query = f"select boat as vessel_id, {DAY}, mins from tows order by {order}"
        return db.values(query, "event_id, vessel_id, source_line")

    db.run("insert into tows select * from tows where tow = 9")
    before = ids("tow")
    assert len({row[0] for row in before}) == 6
    assert ids("tow desc") == before
    db.run("insert into tows (tow, boat) values (1, '001')")
    assert {row[:2] for row in before} < {row[:2] for row in ids("tow")}


def test_many_batches_arrive_whole(db, monkeypatch):
    for module in (sqlite_file, duckdb_file, postgres):
        monkeypatch.setattr(module, "FETCH_ROWS", 70)
    monkeypatch.setattr(parquet, "BATCH_ROWS", 500)
    digits = "(" + " union all ".join(f"select {i} as d" for i in range(12)) + ")"
    number = "a.d + 12 * (b.d + 12 * c.d)"
    tables = ", ".join(f"{digits} as {name}" for name in "abc")
    con = db.load(f"select {number} as hooks, {DAY} from {tables}")
    found = con.sql("select count(distinct event_id), bool_and(hooks = source_line - 1) from raw.effort").fetchall()
    assert found == [(12**3, True)]


@only("duckdb", "postgres")
def test_types_arrive_unchanged(db, capsys):
    query = """
        select 9007199254740993::bigint as event_id, 12345678901234567890123456.00::decimal(30, 2) as trip_id,
            '\\xff'::bytea as vessel_id, timestamp '2001-02-03 04:05:06.789' as start_time, true as is_night,
            interval '1 day 90 minutes' as duration_h, 0.1::real as speed_kn, 1 / 3::float8 as bottom_depth_m,
            1.125 as headline_height_m, null as hooks, array[1, 2] as unused, now() as loaded
    """
    columns = "event_id, trip_id, vessel_id, start_time, dark, duration_h, speed_kn, bottom_depth_m, headline_height_m"
    assert db.values(query, f"{columns}, hooks", covariates={"dark": {"column": "is_night", "type": "category"}}) == [
        (
            *("9007199254740993", "12345678901234567890123456", "\\xff", datetime(2001, 2, 3, 4, 5, 6, 789000)),
            *("true", 25.5, 0.1, 1 / 3, 1.125, None),
        )
    ]
    assert "Warning" not in capsys.readouterr().err


@only("duckdb", "postgres")
def test_an_instant_is_read_in_a_named_zone(db, capsys):
    instant = "timestamptz '2001-09-30 13:00:00+00'"
    con = db.load(f"select {instant} as start_time")
    assert con.sql("select kind from raw.warning").fetchall() == [("time_zone",)]
    ((moment, offset),) = con.sql("select start_time, start_utc_offset_h from raw.effort").fetchall()
    assert moment - timedelta(hours=offset) == datetime(2001, 9, 30, 13)
    assert not db.server or offset == 12
    capsys.readouterr()
    in_halifax = db.values(f"select {instant} as start_time", "start_time", time_zone="America/Halifax")
    assert in_halifax == [(datetime(2001, 9, 30, 10),)]
    local = db.values(f"select {instant} at time zone 'Pacific/Auckland' as start_time", "start_time")
    assert local == [(datetime(2001, 10, 1, 1),)]
    assert "Warning" not in capsys.readouterr().err


def test_a_file_on_a_windows_share_has_an_address_with_no_host():
    assert sqlite_file.file_uri(PureWindowsPath(r"\\server\share\a b.db")) == "file:////server/share/a%20b.db"
    assert sqlite_file.file_uri(PureWindowsPath(r"C:\logs.db")) == "file:///C:/logs.db"


def test_the_url_names_the_encoding_of_a_database_that_has_none(server, tmp_path):
    server.run("create database old encoding 'SQL_ASCII' template template0 locale 'C'")
    db, url = Database("postgres", tmp_path, server), server.url.rpartition("/")[0] + "/old"
    query = rf"select convert_from('S\370ren', 'SQL_ASCII') as vessel_id, {DAY}"
    with pytest.raises(SourceError, match="client_encoding"):
        db.load(query, url=url)
    assert db.values(query, "vessel_id", url=f"{url}?client_encoding=LATIN1") == [("Søren",)]
    query = f"select boat as vessel_id, {DAY} from tows where boat = 'Māui'"
    assert db.values(query, "vessel_id", url=f"{server.url}?client_encoding=LATIN1") == [("Māui",)]


@only("sqlite")
def test_each_value_of_a_mixed_column_is_read_or_reported(db):
    db.run(
        """
        create table mixed (event_id, start_time, duration_h);
        insert into mixed values (1, '2001-02-03T04:05:00+13:00', 1.125), (2.0, '23/02/2001', '2.5'),
            ('3', 20010203, '1,250'), (4, 12000, x'31'), (9007199254740993, 981173100, null), ('A', '2001-02-03', 3);
        """
    )
    con = db.load("select * from mixed")
    assert con.sql("select event_id, start_time, duration_h from raw.effort").fetchall() == [
        ("1", datetime(2001, 2, 3, 4, 5), 1.125),
        ("2", datetime(2001, 2, 23), 2.5),
        ("3", datetime(2001, 2, 3), None),
        ("4", None, None),
        ("9007199254740993", None, None),
        ("A", datetime(2001, 2, 3), 3),
    ]
    assert {value for (value,) in con.sql("select value from raw.rejected").fetchall()} == {
        *("1,250", "\\x31", "12000", "981173100")
    }


def test_a_faulty_query_is_explained(db, capsys):
    with pytest.raises(SourceError, match=r"(?s)#effort: its query failed\..*boot"):
        db.load(f'select "boot" as vessel_id, {DAY} from tows')
    with pytest.raises(SourceError, match="vessel_id"):
        db.load(f"select boat as vessel_id, valid as vessel_id, {DAY} from tows")
    assert db.values(f"{PLAIN} where tow < 0", "*") == []
    assert "its query gave no rows" in capsys.readouterr().err


def test_nothing_can_be_written(db, tmp_path):
    before, other, raw = contents(tmp_path), (tmp_path / "other").as_posix(), duckdb.connect()
    for query in (
        "delete from tows returning *",
        "with gone as (delete from tows returning *) select * from gone",
        f"{PLAIN}; commit; delete from tows",
        "select * into copied from tows",
        "create table copied as select * from tows",
        f"vacuum into '{other}'",
        f"attach '{other}' as other",
        f"copy tows to '{other}'",
        "pragma user_version = 3",
        "-- nothing",
    ):
        with pytest.raises(SourceError, match=r"one select statement|its query failed"):
            db.load(query, raw)
    assert len(db.values(PLAIN, "*")) == 5
    assert contents(tmp_path) == before


@only("postgres")
def test_the_server_stops_a_write_hidden_in_a_function(db):
    db.run("create function purge() returns int language sql as 'delete from tows returning tow'")
    with pytest.raises(SourceError, match="read-only transaction"):
        db.load("select purge()")
    with pytest.raises(SourceError, match="read-write mode must be set before any query"):
        db.load("select set_config('transaction_read_only', 'off', true), purge()")
    assert db.server.run("select count(*) from tows") == [(5,)]


@only("duckdb")
def test_a_duckdb_query_reads_no_other_file(db, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("event_id,start_time\n1,2001-02-03\n")
    db.run(f"create view outside as from '{other}'")
    for query in (f"from '{other}'", f"from read_text('{other}')", f"from glob('{tmp_path}/*')", "from outside"):
        with pytest.raises(SourceError, match="no other file"):
            db.load(query)


@only("sqlite", "duckdb")
def test_rows_in_a_write_ahead_log_are_seen_and_nothing_is_left_beside_the_file(db, tmp_path):
    def count(folder, con=None):
        before = {path: data for path, data in contents(folder).items() if not path.name.endswith("-shm")}
        names = set(contents(folder))
        con = load(folder, {"table": "effort", "query": PLAIN} | db.keys, con=con)
        assert set(contents(folder)) == names
        assert before.items() <= contents(folder).items()
        return con.sql("select count(*) from raw.effort").fetchall()[0][0]

    def inputs(folder):
        source = Source(table="effort", query=PLAIN, **db.keys)
        return [file.fingerprint for file in source_files(ProjectPaths.at(folder), [source])]

    is_sqlite, copy, raw = db.kind == "sqlite", tmp_path / "copy", duckdb.connect()
    if is_sqlite:
        db.run("pragma journal_mode = wal")
    copy.mkdir()
    (copy / "cpue.toml").touch()
    shutil.copy(db.path, copy)
    assert count(copy, raw) == 5
    earlier = inputs(copy)
    with closing(sqlite3.connect(db.path, isolation_level=None) if is_sqlite else duckdb.connect(db.path)) as writer:
        writer.execute("insert into tows (tow) values (14)")
        shutil.copy(f"{db.path}-wal" if is_sqlite else f"{db.path}.wal", copy)
        if is_sqlite:
            assert count(tmp_path) == 6
        else:
            with pytest.raises(SourceError, match="in use by another program"):
                db.load(PLAIN)
    assert count(copy, raw) == 6
    assert inputs(copy) != earlier


@only("duckdb")
def test_the_wrong_file_is_refused(db, tmp_path):
    shutil.copy(db.path, tmp_path / "warehouse.duckdb")
    (tmp_path / "tows.csv").write_text("event_id\n1\n")
    with pytest.raises(SourceError, match="this project's own warehouse"):
        db.load(PLAIN, path="*.duckdb")
    with pytest.raises(SourceError, match="not a SQLite or DuckDB database"):
        db.load(PLAIN, path="tows.csv")


@only("sqlite", "duckdb")
def test_a_database_with_no_query_draws_advice(db, tmp_path):
    advice = 'query = "select * from tows". Its tables are: tows.'
    assert advice in cpue(tmp_path / "new", "init", "--from", str(db.path), expect=2).err
    with pytest.raises(SourceError, match=re.escape(advice)):
        load(tmp_path, {"table": "effort"} | db.keys)


def test_two_queries_of_one_database_are_told_apart(db):
    first, second = ({"table": "effort", "query": f"{PLAIN} where tow {test}"} | db.keys for test in ("< 11", ">= 11"))
    found = load(db.folder, first, second).sql(
        "select split_part(source_file, '#', -1), rows_loaded from raw.source_file"
    )
    assert found.fetchall() == [("effort", 2), ("effort-2", 3)]
    with pytest.raises(SourceError, match="alike"):
        load(db.folder, first, first)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"url": f"postgresql://me:{PASSWORD}@127.0.0.1/logs"}, "holds a password"),
        ({"url": f"postgresql://me:{quote(PASSWORD, safe='')}@127.0.0.1/logs"}, "holds a password"),
        ({"url": "postgresql://me:123/Zq7@127.0.0.1/logs"}, "holds a password"),
        ({"url": "postgresql://me@127.0.0.1/logs?%70assword=Zq7"}, "holds a password"),
        ({"url": "host=127.0.0.1 password = Zq7"}, "holds a password"),
        ({"url": ["postgresql://me:Zq7@127.0.0.1/logs"]}, "in quotes"),
        ({"url": "mysql://Zq7@127.0.0.1/logs"}, "the only server"),
        ({"path": "postgresql://me:Zq7@127.0.0.1/logs"}, "the source's url"),
        ({"url": "postgresql://127.0.0.1/logs", "password": "Zq7"}, "Did you mean 'password_env'"),
        ({"url": "postgresql://127.0.0.1/logs", "password_env": PASSWORD}, "not the password"),
        ({"url": "postgresql://127.0.0.1/logs", "path": "a.db"}, "not both"),
        ({"url": "postgresql://127.0.0.1/logs", "query": " "}, "needs a query"),
        ({"path": "a.db", "decimal": ","}, "decimal is for files"),
        ({}, "path is required"),
    ],
)
def test_mistaken_settings_are_refused_without_repeating_a_password(keys, message):
    with pytest.raises(SettingsError, match=message) as caught:
        validated(Source, {"table": "effort", "query": "select 1"} | keys)
    assert "Zq7" not in "".join(traceback.format_exception(caught.value))


@only("postgres")
def test_a_failure_to_connect_is_plain(db, monkeypatch):
    def refusal(**keys):
        with pytest.raises(SourceError) as caught:
            db.load(PLAIN, **keys)
        assert "Zq7" not in "".join(traceback.format_exception(caught.value))
        return str(caught.value)

    assert "refused" in refusal(url=f"postgresql://manager@127.0.0.1:{free_port()}/postgres")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "timeout" in refusal(url=f"postgresql://manager@127.0.0.1:{silent.getsockname()[1]}/a?connect_timeout=2")
    assert "is not set" in refusal(password_env="Zq7_NOT_SET")
    monkeypatch.setenv("LOGBOOK_PASSWORD", f"{PASSWORD} wrong")
    assert "password authentication failed" in refusal()
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    load(db.folder, {"table": "effort", "url": db.server.url, "query": PLAIN})
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "postgres extra" in refusal()


def end_the_query(server):
    """As soon as it is waiting, part of the way through its rows."""
    for _ in range(600):
        if server.run("select pg_terminate_backend(pid) from pg_stat_activity where wait_event = 'PgSleep'"):
            return
        time.sleep(0.05)


@only("postgres")
@pytest.mark.slow
def test_a_project_with_a_server(db, project, monkeypatch):
    """The project's marts are already built, so dbt's runs are only counted."""
    builds, said, report = [], [], Stages.report
    monkeypatch.setattr(Stages, "report", lambda *_: [])  # one report, below, is enough
    monkeypatch.setattr(dbt, "invoke", lambda *_: builds.append(1) or dbt.Outcome(True, "", []))
    db.run("create view landed as select tow as trip_id, day as landed_date, 'HAK' as species, mins from tows")
    query = "select trip_id, landed_date, species, abs(mins) as green_weight_kg from landed"
    settings = (project / "cpue.toml").read_text(encoding="utf-8")
    (project / "cpue.toml").write_text(settings + as_toml({"table": "landing", "query": query} | db.keys))

    def run(*arguments, expect=0):
        with blank_figures():
            outcome = cpue(project, *arguments, expect=expect)
        said.append(outcome.out + outcome.err)
        return said[-1]

    assert re.search(r"postgresql:postgres#landing +new", run("status"))
    run("run")
    db.run("update tows set mins = mins where tow = 10")  # which moves the row to the end
    assert "every result is current" in run("run")
    assert len(builds) == 1

    db.run("update tows set mins = 31 where tow = 12")
    with monkeypatch.context() as patch:
        patch.setattr(postgres, "_connect", lambda *_: pytest.fail("it connected"))
        patch.setattr(Stages, "report", report)
        assert "server not asked" in run("status")
        assert "The marts are current" not in said[-1]
        assert "changed" not in run("export", "fixed", "--format", "ss3")
        for command in (["fit"], ["report"], ["query", "indices"]):
            run(*command)
    run("refresh")
    assert "every result is current" not in run("run")
    assert len(builds) == 2
    assert rows(project, "select green_weight_kg from raw.landing where trip_id = '12'") == [(31,)]

    before = stored_data(project)
    db.run(
        "create or replace view landed as select i as trip_id, date '2001-02-03' as landed_date, 'HAK' as species, "
        "case when i = 30000 then length(pg_sleep(30)::text) else 1 end::float8 as mins "
        "from generate_series(1, 30000) as i"
    )
    with ThreadPoolExecutor(1) as pool:
        pool.submit(end_the_query, db.server)
        assert "the connection was lost" in run("run", expect=2)
    assert stored_data(project) == before

    # The database packs its text, so its values are searched as well as its bytes.
    tables = rows(project, "select schema_name || '.' || table_name from duckdb_tables()")
    said += [str(rows(project, f"select t::varchar from {table} as t")) for (table,) in tables]
    everything = b"".join(contents(project).values()) + "".join(said).encode()
    assert b"postgresql:postgres#landing" in everything
    assert PASSWORD.startswith("Zq7 p")
    assert not re.search(rb"Zq7( |%20|\+)p", everything)


def test_the_guides_example_runs(server, tmp_path):
    guide = (ROOT / "docs/data-managers.md").read_text(encoding="utf-8").partition("## Loading from a database")[2]
    example = tomllib.loads(re.search(r"```toml\n(.*?)```", guide, re.DOTALL)[1])
    effort, catch = example["source"]
    server.run(
        """
        create table trip as select 1 as trip_no, 'Kea' as vessel;
        create table tow as select 7 as tow_no, 1 as trip_no, timestamptz '2001-09-30 13:00+00' as shot_at, 90 as mins;
        """
    )
    with closing(sqlite3.connect(tmp_path / catch["path"])) as con:
        con.execute("create table weighed as select 7 as tow_no, 'hak' as species, 1.25 as tonnes")
    con = load(tmp_path, effort | {"url": server.url}, catch)
    found = con.sql(
        "select vessel_id, start_time, duration_h, catch_kg from raw.effort join raw.catch using (event_id)"
    )
    assert found.fetchall() == [("Kea", datetime(2001, 10, 1, 1), 1.5, 1250)]
