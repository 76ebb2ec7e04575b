"""Whether each export still holds what the same command would write now."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from analysis.export.record import Record, export_folder, read_records, warehouse_stamp
from warehouse.errors import CpueError
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect
from warehouse.store.fingerprints import fingerprint
from warehouse.store.waiting import BusyError

AGREEMENT = 1e-6  # as a share. A sum that is taken in another order differs in its last digits


def _agree(first: str, second: str) -> bool:
    """Whether two texts have the same words, and numbers that differ only by rounding."""
    ones, others = (re.split(r"[\s,]", text) for text in (first, second))
    try:
        return all(
            one == other or math.isclose(float(one), float(other), rel_tol=AGREEMENT)
            for one, other in zip(ones, others, strict=True)
        )
    except ValueError:  # words differ, or one text is longer
        return False


def _difference(project: ProjectPaths, name: str, record: Record) -> str | None:
    """How the same export would differ if it were made now. None if it would not."""
    # Ibis is slow to load, and `status` mostly does without it.
    from analysis.export.series import Export  # noqa: PLC0415
    from analysis.export.writing import contents  # noqa: PLC0415

    try:
        with redirect_stderr(io.StringIO()):  # its advice was given when the export was made
            now = contents(project, Export(**record.options))
    except BusyError:
        raise
    except CpueError as error:
        return f"It could not be made now. {error}"
    return None if _agree(record.content, now.get(name, "")) else "Its numbers have changed. Export it again."


def _why_stale(project: ProjectPaths, name: str, record: Record, marts: str, analyses: Mapping[str, str]) -> str | None:
    if marts == "absent":
        return "There is no warehouse."
    for origin in record.origins:
        if origin.model and analyses.get(origin.model) != "current":
            return f"{origin.model} is not current."
        if origin.follows_marts and marts == "stale":
            return "The marts are stale."
    with connect(project.database) as con:
        is_untouched = warehouse_stamp(con, record.origins) == record.stamp
    return None if is_untouched else _difference(project, name, record)


def export_states(project: ProjectPaths, marts: str, analyses: Mapping[str, str]) -> list[dict[str, Any]]:
    """A row for each file in output/exports, given the state of the marts and of each analysis."""
    records, rows = read_records(project), []
    for path in sorted(filter(Path.is_file, export_folder(project).glob("[!.]*"))):
        row: dict[str, Any] = {"export": path.name, "state": "unknown", "edited": None, "made_from": None}
        why: str | None = "There is no record of how it was made."
        if record := records.get(path.name):
            why = _why_stale(project, path.name, record, marts, analyses)
            row["state"] = "stale" if why else "current"
            row["edited"] = fingerprint(path.read_text(encoding="utf-8", errors="replace")) != record.checksum
            row["made_from"] = "; ".join(origin.words for origin in record.origins)
        rows.append(row | {"why": why})
    return rows
