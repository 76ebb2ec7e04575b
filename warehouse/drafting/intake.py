"""From the names on the command line to samples, and to sources for the files whose layout is fixed."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.drafting.document import Block, SourceBlock
from warehouse.drafting.filters import without_subtotals
from warehouse.drafting.samples import Sample, combined, find_cells, name_of, take_sample
from warehouse.drafting.series import draft_series
from warehouse.errors import CpueError, SourceError, listing
from warehouse.load.files import FoundFile, found_files, matching, unread_members
from warehouse.load.formats.cells import UNCALCULATED, Cells, header_key, why_unknown
from warehouse.load.formats.containers import container, unpacked
from warehouse.load.formats.datras_records import field_key, has_records
from warehouse.load.formats.r_frames import data_frames, read_objects
from warehouse.load.formats.workbooks.opening import close_workbooks, open_workbook
from warehouse.load.unknown_cells import RECALCULATE
from warehouse.paths import ProjectPaths
from warehouse.settings.layout import Layout

LOWESTOFT = re.compile(rb"[^\r\n]*[\r\n]+\s*1\d\d\s*[\r\n]+[^\r\n]+[\r\n]+\s*\d{4}[ \t]+\d{4}\s")
RECTANGLE_KM2 = 3400  # half a degree by one degree, in the middle of the North Sea


@dataclass
class Intake:
    samples: list[Sample] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # a statement for each file of which nothing could be made

    def take(self, *samples: Sample) -> None:
        """These have found their use."""
        self.samples = [each for each in self.samples if all(each.origin != sample.origin for sample in samples)]

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """One file that makes no sense should not cost the draft of the others."""
        try:
            yield
        except (CpueError, OSError, pa.ArrowException) as error:
            self.left_out.append(f"Left out {name}: {error}")


def _relative(project: ProjectPaths, path: Path, member: str | None = None) -> str:
    """As the settings name a file: from the project, with forward slashes, and an archive as if it were a folder."""
    with suppress(ValueError):  # it is on another drive
        path = Path(os.path.relpath(path, project.root))
    return (path / (member or "")).as_posix()


def _files(project: ProjectPaths, names: Sequence[str]) -> list[FoundFile]:
    """Each is labelled as the settings will name it. Globs are expanded here too, since not every shell does it."""
    here, files = ProjectPaths.at("."), {}
    for name in names:
        if not matching(here, name):
            problem = "is a folder. Name the files in it" if Path(name).is_dir() else "matches no file"
            raise SourceError(f"'{name}' {problem}.")
        is_glob = not Path(name).exists() and not re.search(r"(?i)\.zip[/\\]", name)
        for pattern in map(str, matching(here, name) if is_glob else [Path(name).expanduser().absolute()]):
            for file in found_files(project, [pattern])[pattern]:
                label = _relative(project, file.path.parent.resolve() / file.path.name, file.member)
                files[label] = replace(file, label=label)
    return list(files.values())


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


def _paths(project: ProjectPaths, files: Sequence[FoundFile]) -> list[str]:
    """One glob that matches these files and no other, or else each file's own path."""
    names = [file.label for file in files]
    for pattern in _patterns(names) if names[1:] else ():
        whole = os.path.normpath(Path(glob.escape(str(project.root)), pattern))  # the project may have no folder yet
        with suppress(SourceError):
            if any(file.member for file in files):
                found = [_relative(project, file.path, file.member) for file in found_files(project, [whole])[whole]]
            else:
                found = [_relative(project, path) for path in matching(project, whole)]
            if set(found) == set(names):
                return [pattern]
    return names


def _sheets(path: Path) -> Sequence[str | None]:
    """Each of several sheets of a workbook, or data frames of an R file, is a table of its own."""
    names = []
    if (kind := container(path)) == "r":
        names = [name for name, _ in data_frames(read_objects(path, None)[0])]
    elif kind == "xlsx":
        book = open_workbook(path)
        names = list(book.sheets)
        book.check_size(names)
    return names if len(names) > 1 else (None,)


def _datras(project: ProjectPaths, files: Sequence[FoundFile]) -> list[Block]:
    """An ICES survey's hauls and catches may be in one file, or in separate downloads."""
    blocks, layout = list[Block](), Layout(path="sample", format="datras")
    holding = {kind: [file for file in files if has_records(file, layout, kind)] for kind in ("HH", "HL")}
    if not all(holding.values()):
        raise SourceError("a DATRAS survey needs both its HH and its HL records. Name the files that hold them.")
    for table, kind in (("survey_station", "HH"), ("survey_catch", "HL"), ("survey_stratum", "HH")):
        for path in _paths(project, holding[kind]):
            block = SourceBlock(table, path, "datras")
            if table != "survey_catch":
                block.set(("columns", "stratum"), "StatRec", doubt="each statistical rectangle is taken as a stratum")
            if table == "survey_stratum":
                block.set(("constants", "area_km2"), RECTANGLE_KM2, doubt="a rectangle's area at 56° N")
            blocks.append(block)
    return blocks


def _uncalculated(sample: Sample) -> Iterator[str]:
    """A column of such formulas looks empty, so another might be drafted in its place."""
    reasons = zip(sample.cells.header, map(why_unknown, sample.rows.columns), strict=True)
    if headers := [name for name, why in reasons if why is not None and pc.equal(why, UNCALCULATED).true_count]:
        yield f"In {sample.name}, formulas under {listing(headers)} have no saved value. {RECALCULATE}"


def take_in(project: ProjectPaths, names: Sequence[str], given_headers: Sequence[str]) -> Intake:
    intake, exchanges = Intake(), []
    alike: dict[object, list[tuple[FoundFile, str | None, Cells]]] = {}
    files = _files(project, names)
    for archive, members in unread_members(files).items():
        intake.left_out.append(f"Left out of {Path(archive).name}: {listing(members, len(members))}.")
    for file in files:
        sheets: Sequence[str | None] = ()
        with intake.trying(name_of(file)), unpacked(file) as path, path.open("rb") as stream:
            start = stream.read(4096)
            if file.label.lower().endswith(".geojson") or b'"FeatureCollection"' in start:
                intake.blocks.append(SourceBlock("area", file.label))
            elif LOWESTOFT.match(start):
                intake.blocks.append(SourceBlock("index", file.label, "lowestoft"))
            else:
                sheets = _sheets(path)
        for sheet in sheets:
            with intake.trying(name_of(file, sheet)):
                cells = find_cells(file, sheet, given_headers)
                if {"recordtype", "haulno"} <= set(map(field_key, cells.header)):
                    exchanges.append(file)
                else:
                    layout = frozenset(filter(None, map(header_key, cells.header))), sheet
                    alike.setdefault(layout, []).append((file, sheet, cells))
    close_workbooks()
    for group in alike.values():
        samples = []
        for file, sheet, cells in group:
            with intake.trying(name_of(file, sheet)):
                samples.append(take_sample(file, sheet, cells, 1 / len(group)))
                intake.left_out += _uncalculated(samples[-1])
        # Each file of one row a year is a series of its own, if their years overlap.
        if samples[1:] and (not all(map(draft_series, samples)) or draft_series(combined(samples))):
            samples = [combined(samples)]
        intake.samples += [without_subtotals(replace(each, paths=_paths(project, each.files))) for each in samples]
    if exchanges:
        with intake.trying(name_of(exchanges[0])):
            intake.blocks += _datras(project, list(dict.fromkeys(exchanges)))
    return intake
