"""Writing output files: users' text must not act in a name or a spreadsheet, and another program may have one open."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from warehouse.errors import CpueError

DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def file_stem(name: str) -> str:
    """A name that is safe on any file system. Different names stay different, even where case does not count."""
    safe = re.sub(r"[^a-z0-9_-]+", "_", name.lower()).strip("_-")[:60]
    if safe and safe == name and not DEVICES.fullmatch(safe):
        return safe
    return f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def as_text(value: object) -> object:
    """A value that a spreadsheet will not run as a formula. Text that it would run gains a leading apostrophe."""
    if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) and not re.fullmatch(r"-?[\d.]+", value):
        return f"'{value}"
    return value


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a table as CSV in UTF-8, with text that a spreadsheet will not run."""
    safe = frame.rename(columns=as_text)
    for column in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[column]):
            safe[column] = safe[column].astype(object).map(as_text)
    safe.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


@contextmanager
def replacing(path: Path) -> Iterator[None]:
    """Explain a refusal to replace or remove a file. Windows refuses while another program has it open."""
    try:
        yield
    except PermissionError:
        raise CpueError(
            f"{path} cannot be replaced. If it is open in another program, such as Excel, close it; if not, check that "
            "it is not read-only. Then run the command again."
        ) from None


def require_replaceable(paths: Iterable[Path]) -> None:
    """Raise if another program has one of these files open, so that none is changed unless all can be."""
    for path in paths:
        if path.is_file():
            with replacing(path):
                path.replace(path)  # this changes nothing, and is refused just as replacing it would be
