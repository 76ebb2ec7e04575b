"""From the names on the command line to samples, and to sources for the files whose layout is fixed."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.drafting.document import Block, SourceBlock
from warehouse.drafting.filters import without_subtotals
from warehouse.drafting.paths import full_path, name_of, relative
from warehouse.drafting.samples import Sample, combined, find_cells, take_sample
from warehouse.drafting.series import draft_series
from warehouse.drafting.surveys import draft_datras, is_datras
from warehouse.errors import CpueError, SourceError, listing
from warehouse.load.files import FoundFile, found_files, matching, unread_members
from warehouse.load.formats.cells import UNCALCULATED, Cells, header_key, why_unknown
from warehouse.load.formats.containers import container, unpacked
from warehouse.load.formats.r_frames import data_frames, read_objects
from warehouse.load.formats.workbooks.opening import close_workbooks, open_workbook
from warehouse.load.unknown_cells import RECALCULATE
from warehouse.paths import ProjectPaths

LOWESTOFT = re.compile(rb"[^\r\n]*[\r\n]+\s*1\d\d\s*[\r\n]+[^\r\n]+[\r\n]+\s*\d{4}[ \t]+\d{4}\s")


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


def _files(project: ProjectPaths, names: Sequence[str]) -> list[FoundFile]:
    """Globs are expanded here too, since not every shell does it."""
    here, files = ProjectPaths.at("."), {}
    for name in names:
        if not matching(here, name):
            problem = "is a folder. Name the files in it" if Path(name).is_dir() else "matches no file"
            raise SourceError(f"'{name}' {problem}.")
        is_glob = not Path(name).exists() and not re.search(r"(?i)\.zip[/\\]", name)
        for pattern in map(str, matching(here, name) if is_glob else [Path(name).expanduser().absolute()]):
            for file in found_files(project, [pattern])[pattern]:
                file = replace(file, path=file.path.parent.resolve() / file.path.name)
                files[full_path(file)] = file
    return list(files.values())


def _sheets(file: FoundFile) -> Sequence[str | None]:
    """Each of several sheets of a workbook, or data frames of an R file, is a table of its own."""
    names = []
    with unpacked(file) as path:
        if (kind := container(path)) == "r":
            names = [name for name, _ in data_frames(read_objects(path, None)[0])]
        elif kind == "xlsx":
            book = open_workbook(path)
            names = list(book.sheets)
            book.check_size(names)
    return names if len(names) > 1 else (None,)


def _fixed_layout(project: ProjectPaths, file: FoundFile) -> Block | None:
    with unpacked(file) as path, path.open("rb") as stream:
        start = stream.read(4096)
    name = relative(project, full_path(file))
    if name.lower().endswith(".geojson") or b'"FeatureCollection"' in start:
        return SourceBlock("area", name)
    return SourceBlock("index", name, "lowestoft") if LOWESTOFT.match(start) else None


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
        with intake.trying(name_of(file)):
            if block := _fixed_layout(project, file):
                intake.blocks.append(block)
            else:
                sheets = _sheets(file)
        for sheet in sheets:
            with intake.trying(name_of(file, sheet)):
                cells = find_cells(file, sheet, given_headers)
                if is_datras(cells):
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
        if len(samples) > 1 and all(map(draft_series, samples)) and not draft_series(combined(samples)):
            intake.samples += map(without_subtotals, samples)
        elif samples:
            intake.samples.append(without_subtotals(combined(samples)))
    if exchanges:
        with intake.trying(name_of(exchanges[0])):
            intake.blocks += draft_datras(project, list(dict.fromkeys(exchanges)))
    return intake
