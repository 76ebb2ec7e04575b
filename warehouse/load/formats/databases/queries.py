"""Which database a source means, and the rows that its query gives."""

from functools import partial
from pathlib import Path
from urllib.parse import unquote

from warehouse.console import step
from warehouse.errors import SourceError, listing
from warehouse.load.files import SOURCE_FILE, FoundFile
from warehouse.load.formats.cells import Cells
from warehouse.load.formats.databases import duckdb_file, postgres, sqlite_file
from warehouse.load.formats.databases.extract import extract
from warehouse.paths import ProjectPaths
from warehouse.settings.source import URL, Source
from warehouse.store.database import connect
from warehouse.store.schema import existing_columns

ENGINES = {"SQLite": sqlite_file, "DuckDB": duckdb_file}


def engine_of(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(16)
    if start == b"SQLite format 3\0":
        return "SQLite"
    return "DuckDB" if start[8:12] == b"DUCK" and b"\0" in start[12:] else None


def query_file(path: Path, query: str) -> Cells:
    if not (engine := engine_of(path)):
        raise SourceError(
            "it has a query, but is not a SQLite or DuckDB database. For a file's rows, use keep or skip."
        )
    return extract(partial(ENGINES[engine].ask, path, query))[0]


def refuse_database(path: Path) -> None:
    """For a file that is about to be read with no query."""
    if engine := engine_of(path):
        tables = query_file(path, ENGINES[engine].TABLES).batches()
        names = [name for batch in tables for name in batch.columns[0].to_pylist()]
        example = names[0] if names else "tows"
        if not example.replace(".", "_").isidentifier():
            example = rf"\"{example}\""
        raise SourceError(
            f'this is a {engine} database, so it needs a [[source]] with a query, as in table = "effort", '
            f'path = "{path.name}" and query = "select * from {example}". '
            f"Its tables are: {listing(names, 30) or 'none'}. "
            "To have the columns drafted, save a query's rows as a CSV file and give that to `cpue init --from`."
        )


def check_file(project: ProjectPaths, file: FoundFile, source: Source) -> None:
    if source.query and file.member is not None:
        raise SourceError(f"{file.label}: a query cannot look inside a zip archive. Unpack the database first.")
    if project.database.exists() and file.path.samefile(project.database):
        raise SourceError(
            f"{file.label} is this project's own warehouse, which each refresh replaces, so it cannot be a source. "
            "Keep those tables in a database of their own."
        )


def server_label(url: str) -> str:
    """Without the host or the user, since a source's name is printed in the report."""
    return f"postgresql:{unquote(URL.findall(url)[0])}"


def asked_server(source: Source, label: str) -> FoundFile:
    assert source.url
    assert source.query
    try:
        with step(f"Querying {label}"):
            cells, checksum = extract(partial(postgres.ask, source.url, source.password_env, source.query))
    except SourceError as error:
        raise SourceError(f"{label}: {error}\nThe warehouse is as it was.") from None
    return FoundFile(Path(), label, checksum, cells=cells)


def remembered_server(project: ProjectPaths, label: str) -> FoundFile:
    """As it was at the last refresh, for the commands that never connect."""
    checksums = {}
    if project.database.exists():
        with connect(project.database) as con:
            if existing_columns(con, SOURCE_FILE.schema, SOURCE_FILE.name):
                checksums = dict(con.execute(f"select source_file, sha256 from {SOURCE_FILE.sql}").fetchall())
    return FoundFile(Path(), label, checksums.get(label, ""))
