"""Fingerprints that say whether files, settings or code have changed."""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import grimp

from warehouse.paths import PACKAGE, ProjectPaths

# File systems round modification times, so a file this new could change again without its time moving.
SETTLED_NS = 2_000_000_000


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def _files_fingerprint(paths: Iterable[Path], root: Path) -> str:
    digest = hashlib.sha256()
    for name, path in sorted((path.relative_to(root).as_posix(), path) for path in paths):
        digest.update(name.encode() + path.read_bytes())
    return digest.hexdigest()[:32]


@cache
def _imports() -> grimp.ImportGraph:
    return grimp.build_graph("warehouse", "analysis", exclude_type_checking_imports=True, cache_dir=None)


@cache
def code_fingerprint(module: str) -> str:
    """A fingerprint of a module or package of ours, of all of ours that it imports, and of data files beside them."""
    graph, root = _imports(), PACKAGE.parent
    own = {module} | graph.find_descendants(module)
    places = [root.joinpath(*name.split(".")) for name in own | graph.find_upstream_modules(module, as_package=True)]
    code = {place / "__init__.py" if place.is_dir() else place.with_suffix(".py") for place in places}
    beside = (path for folder in {path.parent for path in code} for path in folder.glob("[!.]*.*"))
    return _files_fingerprint(code | {path for path in beside if path.is_file() and path.suffix != ".py"}, root)


def folder_fingerprint(folder: Path) -> str:
    """A fingerprint of a dbt project's files, without those that dbt itself writes."""
    paths = (path for path in folder.rglob("[!.]*.*") if path.relative_to(folder).parts[0] not in ("target", "logs"))
    return _files_fingerprint(filter(Path.is_file, paths), folder)


def file_digests(project: ProjectPaths, paths: Iterable[Path]) -> dict[Path, str]:
    """The SHA-256 of each file. One whose size, times and inode are as before is not read again."""
    cache_file = project.scratch / "digests.json"
    try:
        known = json.loads(cache_file.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        known = {}
    digests, settled = {}, {}
    for path in paths:
        stat = path.stat()
        key = f"{path}|{stat.st_size}|{stat.st_mtime_ns}|{stat.st_ctime_ns}|{stat.st_ino}"
        if key not in known:
            with path.open("rb") as file:
                digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
        else:
            digests[path] = known[key]
        if time.time_ns() - max(stat.st_mtime_ns, stat.st_ctime_ns) > SETTLED_NS:
            settled[key] = digests[path]
    if settled != known:
        with suppress(OSError):  # a read-only project only loses the shortcut
            cache_file.write_text(json.dumps(settled), encoding="utf-8")
    return digests


def _logs(path: Path) -> list[Path]:
    """SQLite's write-ahead log, or DuckDB's."""
    real = path.resolve()
    logs = (real.with_name(real.name + ending) for ending in ("-wal", ".wal"))
    return [log for log in logs if log.is_file() and log.stat().st_size]


def content_digests(project: ProjectPaths, paths: Iterable[Path]) -> dict[Path, str]:
    """As `file_digests`, but a database's covers its log, where its latest rows may be."""
    logs = {path: _logs(path) for path in paths}
    digests = file_digests(project, [*logs, *(log for found in logs.values() for log in found)])
    for path, found in logs.items():
        for log in found:
            digests[path] = hashlib.sha256((digests[path] + digests[log]).encode()).hexdigest()
    return {path: digests[path] for path in logs}
