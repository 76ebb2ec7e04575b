"""The files that the sources name, and the record of which were loaded."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.errors import SourceError, suggestion
from warehouse.fingerprints import code_fingerprint, file_digests, fingerprint
from warehouse.project import Project
from warehouse.schema import declare

if TYPE_CHECKING:
    from warehouse.settings.source import Source

SOURCE_FILE = declare(
    "raw.source_file",
    "One row per file of each source.",
    file_id=("integer", "Identifies this load of the file."),
    source_table=("text", "The table that it was loaded into."),
    source_file=("text", "The file, relative to the project."),
    sha256=("text", "Checksum of the file."),
    settings=("text", "Its [[source]] settings, as JSON."),
    fingerprint=("text", "Of the file, its settings and the reader. The file is loaded again when this changes."),
    rows_loaded=("count", "Rows loaded."),
    loaded_at=("timestamp", "When it was loaded, in UTC."),
)


@dataclass(frozen=True)
class SourceFile:
    source: "Source"
    path: Path
    label: str
    sha256: str
    fingerprint: str


def matching(project: Project, pattern: str) -> list[Path]:
    """A file of exactly this name, or else the files that the glob matches."""
    exact = project.root / Path(pattern).expanduser()
    if exact.is_file():
        return [exact]
    # pathlib's glob takes no absolute patterns.
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=project.root, recursive=True)  # noqa: PTH207
    paths = (project.root / name for name in sorted(names))
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]


def _label(project: Project, path: Path) -> str:
    return Path(
        os.path.normpath(path.relative_to(project.root) if path.is_relative_to(project.root) else path)
    ).as_posix()


def _no_file(project: Project, pattern: str) -> SourceError:
    path = project.root / pattern
    if path.is_dir():
        return SourceError(f"cpue.toml: '{pattern}' is a folder. Name a file in it, or use a glob such as *.csv.")
    beside = [entry.name for entry in path.parent.iterdir() if entry.is_file()] if path.parent.is_dir() else []
    hint = suggestion(path.name, beside)
    hint = hint if hint.startswith("Did") else "Correct the path of that [[source]]."
    return SourceError(f"cpue.toml: no file matches '{pattern}' in {project.root}. {hint}")


def source_files(project: Project, sources: list["Source"]) -> list[SourceFile]:
    found = []
    for source in sources:
        paths = matching(project, source.path)
        if not paths:
            raise _no_file(project, source.path)
        found += [(source, path) for path in paths]
    digests = file_digests(project, (path for _, path in found))
    reader = code_fingerprint(Path(__file__).parent)
    files: dict[str, SourceFile] = {}
    for source, path in found:
        label = _label(project, path)
        identity = fingerprint(label, digests[path], source.model_dump(exclude={"path"}), reader)
        if identity in files:
            raise SourceError(f"cpue.toml: two sources load {label} into {source.table} alike. Remove one of them.")
        files[identity] = SourceFile(source, path, label, digests[path], identity)
    return list(files.values())
