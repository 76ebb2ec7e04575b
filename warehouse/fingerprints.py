"""Fingerprints that say whether files, settings or code have changed."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from warehouse.project import Project

# File systems round modification times, so a file this new could change again without its time moving.
SETTLED_NS = 2_000_000_000
CODE = (".py", ".sql", ".yml", ".md", ".html", ".css")


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def _code_files(folder: str, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each one's name within the folder, and its path. This runs in every command, and pathlib is far slower."""
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.is_dir():
            if entry.name != "__pycache__" and prefix + entry.name not in ("target", "logs"):
                yield from _code_files(entry.path, f"{prefix}{entry.name}/")
        elif entry.name.endswith(CODE) and not entry.name.startswith("."):
            yield prefix + entry.name, entry.path


def code_fingerprint(*places: Path) -> str:
    """Changes with any code in these files and folders, so that an upgrade or an edited model is never skipped."""
    digest = hashlib.sha256()
    for place in places:
        for name, path in _code_files(str(place)) if place.is_dir() else [(place.name, str(place))]:
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123
                digest.update(name.encode() + file.read())
    return digest.hexdigest()[:32]


def file_digests(project: Project, paths: Iterable[Path]) -> dict[Path, str]:
    """The SHA-256 of each file. One whose size, times and inode are as before is not read again."""
    cache_file = project.scratch / "digests.json"
    try:
        cache = json.loads(cache_file.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        cache = {}
    digests, settled = {}, {}
    for path in paths:
        stat = path.stat()
        key = f"{path}|{stat.st_size}|{stat.st_mtime_ns}|{stat.st_ctime_ns}|{stat.st_ino}"
        if key not in cache:
            with path.open("rb") as file:
                digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
        else:
            digests[path] = cache[key]
        if time.time_ns() - max(stat.st_mtime_ns, stat.st_ctime_ns) > SETTLED_NS:
            settled[key] = digests[path]
    if settled != cache:
        with suppress(OSError):  # a read-only project only loses the shortcut
            cache_file.write_text(json.dumps(settled), encoding="utf-8")
    return digests


def _logs(path: Path) -> list[Path]:
    """SQLite's write-ahead log, or DuckDB's."""
    real = path.resolve()
    logs = (real.with_name(real.name + ending) for ending in ("-wal", ".wal"))
    return [log for log in logs if log.is_file() and log.stat().st_size]


def content_digests(project: Project, paths: Iterable[Path]) -> dict[Path, str]:
    """As `file_digests`, but a database's covers its log, where its latest rows may be."""
    logs = {path: _logs(path) for path in paths}
    digests = file_digests(project, [*logs, *(log for found in logs.values() for log in found)])
    for path, found in logs.items():
        for log in found:
            digests[path] = hashlib.sha256((digests[path] + digests[log]).encode()).hexdigest()
    return {path: digests[path] for path in logs}
