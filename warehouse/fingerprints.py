"""Fingerprints that say whether files, settings or code have changed."""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from warehouse.project import Project

# File systems round modification times, so a file this new could change again without its time moving.
SETTLED_NS = 2_000_000_000


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def code_fingerprint(*places: Path) -> str:
    """Changes with any code in these files and folders, so that an upgrade or an edited model is never skipped."""
    digest = hashlib.sha256()
    for place in places:
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            relative = path.relative_to(place if place.is_dir() else place.parent)
            generated = relative.parts[0] in ("target", "logs") or path.name.startswith(".")
            if path.suffix in (".py", ".sql", ".yml", ".md", ".html", ".css") and not generated:
                digest.update(relative.as_posix().encode() + path.read_bytes())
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
