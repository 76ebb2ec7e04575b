"""The files that the sources name, and the record of which were loaded."""

import glob
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.errors import SourceError, listing, suggestion
from warehouse.load.formats import archives
from warehouse.paths import ProjectPaths
from warehouse.store.fingerprints import content_digests
from warehouse.store.schema import declare

if TYPE_CHECKING:
    from warehouse.load.formats.cells import Cells
    from warehouse.settings.source import Source

SOURCE_FILE = declare(
    "raw.source_file",
    "One row per file of each source.",
    file_id=("integer", "Identifies this load of the file."),
    source_table=("text", "The table that it was loaded into."),
    source_file=("text", "The file, relative to the project, or the name of the query."),
    sha256=("text", "Checksum of the file, of the archive that holds it, or of the rows that a server gave."),
    settings=("text", "Its [[source]] settings, as JSON."),
    fingerprint=("text", "Of the file, its settings and the reader. The file is loaded again when this changes."),
    rows_loaded=("count", "Rows loaded."),
    loaded_at=("timestamp", "When it was loaded, in UTC."),
    joined_files=("text", "The files joined to it, with their checksums, as JSON; null if there are none."),
)


@dataclass(frozen=True)
class FoundFile:
    path: Path
    label: str  # what the user calls it: its path from the project
    sha256: str
    member: str | None = field(default=None, kw_only=True)  # its name, if `path` and `sha256` are an archive's
    hauls_in: tuple["FoundFile", ...] = field(default=(), kw_only=True)  # where DATRAS catches' hauls may be
    cells: "Cells | None" = field(default=None, kw_only=True, compare=False)  # a server's rows, if it was asked
    named_sheets: frozenset[str] = field(default=frozenset(), kw_only=True, compare=False)  # by any source or join


@dataclass(frozen=True)
class SourceFile(FoundFile):
    source: "Source"
    fingerprint: str
    joined: tuple[tuple[FoundFile, ...], ...]  # the files of each of its source's joins
    row_prefix: str  # with a row's line, the id of an event that has none
    has_every_catch: bool  # no other file's catches refer to its events


def _on_disk(project: ProjectPaths, pattern: str) -> list[Path]:
    """A file of exactly this name, or else the files that the glob matches."""
    exact = project.root / Path(pattern).expanduser()
    if exact.is_file():
        return [exact]
    # pathlib's glob takes no absolute patterns.
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=project.root, recursive=True)  # noqa: PTH207
    paths = (project.root / name for name in sorted(names))
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]


def locate(project: ProjectPaths, pattern: str) -> tuple[list[Path], str | None]:
    """The files on disk, and the rest of the pattern if it goes on into them, as data.zip/tows_*.csv does."""
    forward = pattern.replace("\\", "/")
    if paths := _on_disk(project, pattern) or _on_disk(project, forward):
        return paths, None
    if within := re.fullmatch(r"(.*\.zip)/+(.*)", forward, re.IGNORECASE):
        return _on_disk(project, within[1]), within[2] or None
    return [], None


def matching(project: ProjectPaths, pattern: str) -> list[Path]:
    """The files on disk that a pattern reads. For a member of an archive, that is the archive."""
    return locate(project, pattern)[0]


def _label(project: ProjectPaths, path: Path) -> str:
    return Path(
        os.path.normpath(path.relative_to(project.root) if path.is_relative_to(project.root) else path)
    ).as_posix()


def _no_file(project: ProjectPaths, pattern: str) -> SourceError:
    path = project.root / pattern
    if path.is_dir():
        return SourceError(f"cpue.toml: '{pattern}' is a folder. Name a file in it, or use a glob such as *.csv.")
    beside = [entry.name for entry in path.parent.iterdir() if entry.is_file()] if path.parent.is_dir() else []
    hint = suggestion(path.name, beside)
    hint = hint if hint.startswith("Did") else "Correct the path of that [[source]]."
    return SourceError(f"cpue.toml: no file matches '{pattern}' in {project.root}. {hint}")


def _within(file: FoundFile, pattern: str | None) -> list[FoundFile]:
    """The file, or if it is an archive, its members that match the pattern."""
    try:
        if pattern is None and not archives.is_archive(file.path):
            return [file]
        names = archives.member_names(file.path)
    except SourceError as error:
        raise SourceError(f"{file.label}: {error}") from None
    named = archives.named_members(names, pattern)
    return [replace(file, label=f"{file.label}/{name}", member=name) for name in named]


def _no_member(archive: FoundFile, pattern: str | None) -> SourceError:
    names = archives.member_names(archive.path)
    problem = f"nothing in it matches '{pattern}'" if pattern else "it holds no tables"
    return SourceError(f"{archive.label}: {problem}. Its files are: {listing(names, 30) or 'none'}.")


def found_files(project: ProjectPaths, patterns: Iterable[str]) -> dict[str, tuple[FoundFile, ...]]:
    """The files that each pattern matches, with an archive's members in its place. It is an error if there are none."""
    located = {pattern: locate(project, pattern) for pattern in patterns}
    for pattern, (paths, _) in located.items():
        if not paths:
            raise _no_file(project, pattern.replace("\\", "/"))
    digests = content_digests(project, (path for paths, _ in located.values() for path in paths))
    found = {}
    for pattern, (paths, inner) in located.items():
        files = [FoundFile(path, _label(project, path), digests[path]) for path in paths]
        contents = [_within(file, inner) for file in files]
        for file, members in zip(files, contents, strict=True):
            if not members:  # passing over one year's archive would lose the year
                raise _no_member(file, inner)
        found[pattern] = tuple(member for members in contents for member in members)
    return found


def unread_members(files: Iterable[FoundFile]) -> dict[str, list[str]]:
    """By archive, the members that are not among `files`, for each archive that has some that are."""
    read: dict[tuple[Path, str], set[str]] = {}
    for file in files:
        if file.member is not None:
            read.setdefault((file.path, file.label.removesuffix(f"/{file.member}")), set()).add(file.member)
    return {
        label: unread
        for (path, label), members in read.items()
        if (unread := [name for name in archives.member_names(path) if name not in members])
    }
