"""Warnings about the data. A refresh prints each once, and keeps them for the models of the fisheries they touch."""

from collections.abc import Collection
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.errors import listing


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
