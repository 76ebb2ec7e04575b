"""Bringing `raw` into step with the source files."""

import json
from collections.abc import Callable
from datetime import UTC, datetime

from duckdb import DuckDBPyConnection

from warehouse.checks.stored import announce
from warehouse.console import say, step
from warehouse.errors import listing
from warehouse.findings import Finding
from warehouse.load.files import SOURCE_FILE, SourceFile, unread_members
from warehouse.load.formats.workbooks.opening import close_workbooks
from warehouse.load.mapping import covariate_column
from warehouse.load.one_file import load_file
from warehouse.load.raw_rows import FILE_TABLES, remove_file
from warehouse.load.tables import EFFORT, GRID, VESSEL
from warehouse.store.database import transaction
from warehouse.store.inserting import insert_rows
from warehouse.store.schema import Table, ensure_table, existing_columns, identifier


def _sync_covariates(con: DuckDBPyConnection, raw: Table, files: list[SourceFile]) -> None:
    """A covariate that was removed, or whose type changed, has no rows left by now: its files were removed."""
    sources = [file.source for file in files if file.source.table == raw.name]
    covariates = {name: covariate.type for source in sources for name, covariate in source.covariates.items()}
    types = {row[0]: row[1] for row in con.execute(f"describe {raw.sql}").fetchall()}
    for name in existing_columns(con, raw.schema, raw.name):
        if name not in raw.names and covariates.get(name) != ("number" if types[name] == "DOUBLE" else "category"):
            con.execute(f"alter table {raw.sql} drop column {identifier(name)}")
    ensure_table(con, Table(raw.schema, raw.name, raw.doc, tuple(covariate_column(*c) for c in covariates.items())))


def sync_raw(
    con: DuckDBPyConnection, files: list[SourceFile], hear: Callable[[list[Finding]], object] = announce
) -> int:
    """Remove the rows of files that changed or went, and load those that are new. Returns how many were loaded.

    `hear` is given each new file's findings.
    """
    for table in (SOURCE_FILE, *FILE_TABLES):
        ensure_table(con, table)
    loaded = dict(con.execute(f"select fingerprint, file_id from {SOURCE_FILE.sql}").fetchall())
    for gone in loaded.keys() - {file.fingerprint for file in files}:
        file_id = loaded.pop(gone)
        remove_file(con, file_id)
        con.execute(f"delete from {SOURCE_FILE.sql} where file_id = ?", [file_id])
    for with_covariates in (EFFORT, VESSEL, GRID):
        _sync_covariates(con, with_covariates.raw, files)
    new = [file for file in files if file.fingerprint not in loaded]
    for file_id, file in enumerate(new, max(loaded.values(), default=0) + 1):
        joined = {each.label: each.sha256 for group in file.joined for each in group}
        with step(f"Loading {file.label} into raw.{file.source.table}"), transaction(con):
            rows_loaded, findings = load_file(con, file, file_id)
            record = {
                "file_id": file_id,
                "source_table": file.source.table,
                "source_file": file.label,
                "sha256": file.sha256,
                "settings": file.source.model_dump_json(exclude_defaults=True),
                "fingerprint": file.fingerprint,
                "rows_loaded": rows_loaded,
                "loaded_at": datetime.now(UTC).replace(tzinfo=None),
                "joined_files": json.dumps(joined) if joined else None,
            }
            insert_rows(con, SOURCE_FILE, [record])
            hear(findings)
    close_workbooks()
    if new:
        read = (each for file in files for group in ((file,), file.hauls_in, *file.joined) for each in group)
        for archive, members in unread_members(read).items():
            say(f"In {archive}, no source reads: {listing(members, len(members))}")
    return len(new)
