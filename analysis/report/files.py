"""Writing users' text to file names and spreadsheets without letting it act there."""

import hashlib
import re
from pathlib import Path

import pandas as pd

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
