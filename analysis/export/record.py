"""The record of each export, from which `cpue status` tells whether it is out of date.

It is a file in the output folder, so that an export never has to write to the warehouse.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from analysis.export.origins import Origin
from warehouse.accepted.store import acceptances
from warehouse.paths import ProjectPaths
from warehouse.store.database import read_state
from warehouse.store.fingerprints import fingerprint
from warehouse.store.results import RUN


@dataclass(frozen=True)
class Record:
    """One exported file."""

    options: dict[str, Any]  # the fields of `Export`
    origins: list[Origin]
    stamp: str  # of the warehouse, as it was then
    checksum: str  # of the file's text
    content: str  # that text, without saying where it came from


def export_folder(project: ProjectPaths) -> Path:
    return project.output / "exports"


def record_file(project: ProjectPaths) -> Path:
    return project.output / ".exports.json"


def warehouse_stamp(con: DuckDBPyConnection, origins: Sequence[Origin]) -> str:
    """While this stays the same, so does what an export of these series would hold."""
    models = [origin.model for origin in origins if origin.model]
    fits = f"select run_id, fitted_at from {RUN.sql} where list_contains(?::varchar[], analysis) order by 1"
    accepted = [(each.name, each.run_id) for each in acceptances(con)]
    return fingerprint(read_state(con).get("build"), con.execute(fits, [models]).fetchall(), accepted)


def read_records(project: ProjectPaths) -> dict[str, Record]:
    """By the names of their files. There are none if the record has gone or cannot be read."""
    try:
        stored = json.loads(record_file(project).read_text(encoding="utf-8"))
        return {
            name: Record(**own | {"origins": [Origin(**origin) for origin in own["origins"]]})
            for name, own in stored.items()
        }
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return {}


def with_records(project: ProjectPaths, new: Mapping[str, Record]) -> str:
    """The text of the record, with these added. A file that was moved away keeps its place, since it may come back."""
    records = {name: asdict(record) for name, record in (read_records(project) | dict(new)).items()}
    return json.dumps(records, indent=1, default=lambda value: value.item() if hasattr(value, "item") else list(value))
