"""How the settings name files: from the project, with forward slashes, and several by one glob."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from warehouse.errors import SourceError
from warehouse.load.files import FoundFile, found_files, matching
from warehouse.paths import ProjectPaths


def relative(project: ProjectPaths, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, project.root)).as_posix()
    except ValueError:  # it is on another drive
        return path.as_posix()


def full_path(file: FoundFile) -> Path:
    """An archive is named as if it were a folder."""
    return file.path / file.member if file.member else file.path


def name_of(file: FoundFile, sheet: str | None = None) -> str:
    return full_path(file).name + (f", sheet {sheet}" if sheet else "")


def _patterns(names: Sequence[str]) -> Iterator[str]:
    """Globs that match these names, the widest first, so that next year's file is found too."""
    start = os.path.commonprefix(names)  # noqa: RUF071 - letter by letter is meant
    end = os.path.commonprefix([name[len(start) :][::-1] for name in names])[::-1]  # noqa: RUF071
    before, after = glob.escape(start.rstrip("0123456789")), glob.escape(end)
    yield f"{before}*{after}"
    if len(set(map(len, names))) == 1:
        yield before + "[0-9]" * (len(names[0]) - len(start.rstrip("0123456789")) - len(end)) + after
        places = (sorted(set(letters)) for letters in zip(*names, strict=True))
        yield "".join(f"[{''.join(letters)}]" if letters[1:] else glob.escape(letters[0]) for letters in places)


def _matched(project: ProjectPaths, pattern: str, in_archives: bool) -> set[Path]:
    if not in_archives:
        return set(matching(project, pattern))
    try:
        return set(map(full_path, found_files(project, [pattern])[pattern]))
    except SourceError:
        return set()


def paths_for(project: ProjectPaths, files: Sequence[FoundFile]) -> list[str]:
    """One glob that matches these files and no other, or else each file's own path."""
    paths, in_archives = list(map(full_path, files)), any(file.member for file in files)
    if len(paths) > 1:
        folder = Path(os.path.commonpath(paths))
        for pattern in _patterns([path.relative_to(folder).as_posix() for path in paths]):
            if _matched(project, f"{glob.escape(folder.as_posix())}/{pattern}", in_archives) == set(paths):
                return [f"{glob.escape(relative(project, folder))}/{pattern}".removeprefix("./")]
    return [relative(project, path) for path in paths]
