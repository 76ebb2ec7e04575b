"""Warnings about the data. A refresh prints each once, and keeps them for the models of the fisheries they touch."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.console import printable
from warehouse.errors import listing
from warehouse.store.inserting import insert_rows
from warehouse.store.schema import declare, ensure_table, existing_columns

FISHERY_WARNING = declare(
    "meta.fishery_warning",
    "One row per fishery, with the warnings about its data that go with each of its models.",
    fishery=("text", "Its name."),
    warnings=("text", "One to a line. They give vessels by label, and quote no row."),
)
FILE_WARNING = declare(
    "raw.warning",
    "One row per doubt about a file's units or codes that was raised as it was loaded.",
    file_id=("integer", "The row of raw.source_file."),
    warning=("text", "The doubt, with no row quoted."),
)


@dataclass(frozen=True)
class Doubt:
    text: str  # for the terminal
    public: str | None = None  # for the report, if `text` names a vessel or quotes a row
    files: Collection[str] | None = None  # those that it is about; None if it touches every fishery

    def touches(self, files: Collection[str]) -> bool:
        return self.files is None or any(file in files for file in self.files)


def naming_vessels(con: DuckDBPyConnection, before: str, vessels: Collection[str], after: str) -> Doubt:
    """A sentence with a list of vessels in it: ids for the terminal, and labels for the report."""
    labels = dict(con.execute("select vessel_id, vessel_label from marts.vessel_label").fetchall())
    public = sorted(labels.get(vessel, "(no label)") for vessel in vessels)
    noun = "vessel" if len(vessels) == 1 else "vessels"
    return Doubt(*(f"{before}{noun} {listing(names, 6)}{after}" for names in (sorted(vessels), public)))


def store_doubts(con: DuckDBPyConnection, by_fishery: Mapping[str, Iterable[Doubt]]) -> None:
    con.execute(f"drop table if exists {FISHERY_WARNING.sql}")
    ensure_table(con, FISHERY_WARNING)
    rows = []
    for name, doubts in by_fishery.items():
        lines = dict.fromkeys(printable(doubt.public or doubt.text).replace("\n", " ") for doubt in doubts)
        rows.append({"fishery": name, "warnings": "\n".join(lines) or None})
    insert_rows(con, FISHERY_WARNING, rows)


def stored_doubts(con: DuckDBPyConnection, fishery: str | None = None) -> list[str]:
    """Those of one fishery, or of all. An older warehouse has none."""
    if not existing_columns(con, FISHERY_WARNING.schema, FISHERY_WARNING.name):
        return []
    rows = con.execute(f"select warnings from {FISHERY_WARNING.sql} where fishery = coalesce(?, fishery)", [fishery])
    return [f"In the data: {line}" for (lines,) in rows.fetchall() for line in (lines or "").splitlines()]
