"""The file report.docx, which people edit and pass on. Their edits are never lost, and it is never quietly left behind.

A record beside it holds its checksum as written, and what it showed. A file with any other checksum is the user's.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from analysis.report.page import Edition
from warehouse.console import say, warn
from warehouse.errors import CpueError

NAME, RECORD = "report.docx", ".word.json"
REMAKE = "`cpue report --format docx`"


def _record(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / RECORD).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _is_as_written(folder: Path) -> bool:
    return hashlib.sha256((folder / NAME).read_bytes()).hexdigest() == _record(folder).get("sha256")


def _in_use(path: Path) -> CpueError:
    return CpueError(
        f"{path} cannot be replaced. If it is open in Word, close it; if not, check that it is not read-only. "
        f"Then run {REMAKE} again."
    )


def check_replaceable(folder: Path) -> None:
    """Raise if report.docx has been edited, is not cpue's, or cannot be read."""
    path = folder / NAME
    try:
        is_the_users = path.exists() and not _is_as_written(folder)
    except PermissionError:
        raise _in_use(path) from None
    if is_the_users:
        raise CpueError(
            f"{path} has been edited, or was not written by cpue, so it was not replaced. "
            f"Move, rename or delete it, then run {REMAKE} again."
        )


def save(document: bytes, edition: Edition) -> None:
    """Replace report.docx, and record its checksum and what it shows."""
    folder = edition.folder
    record = {
        "sha256": hashlib.sha256(document).hexdigest(),
        "contents": edition.fingerprint(),
        "confidentiality": edition.confidentiality,
    }
    draft = folder / ".word.tmp"
    try:
        with draft.open("wb") as file:
            file.write(document)
            file.flush()
            os.fsync(file.fileno())
        check_replaceable(folder)  # someone may have saved it while the report was being made
        try:
            draft.replace(folder / NAME)
        except PermissionError:
            raise _in_use(folder / NAME) from None
    finally:
        draft.unlink(missing_ok=True)
    (folder / RECORD).write_text(json.dumps(record), encoding="utf-8")


def remove_if_outdated(edition: Edition) -> None:
    """After a report with no Word document, an earlier one that is out of date is removed, unless it was edited."""
    path = edition.folder / NAME
    if not path.is_file():
        return
    record = _record(edition.folder)
    is_current = record.get("contents") == edition.fingerprint()
    try:
        if not _is_as_written(edition.folder):
            why = "has been edited, or was not written by cpue, so it is left as it is"
        elif is_current:
            return
        else:
            path.unlink()
            say(f"{path} was out of date, and has been removed. To write it again, run {REMAKE}.")
            return
    except PermissionError:
        why = "is open in Word or is protected, so it is left as it is"
    if record.get("confidentiality") != edition.confidentiality:
        state = "It may be out of date, and may show what the settings under [report] now withhold."
    else:
        state = "cpue cannot keep it up to date." if is_current else "It is out of date."
    warn(f"{path} {why}. {state} Move it out of the output folder.")
