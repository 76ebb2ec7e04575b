"""Text tables: finding the header and the layout, and reading those whose cells are set off by spaces."""

import csv
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import dropwhile, islice, pairwise, takewhile, zip_longest
from pathlib import Path

from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.cells import HEADER_LINES, BadRow, Batch, Cells, batched, header_merit
from warehouse.load.formats.delimited import delimited_batches, with_short_rows
from warehouse.load.formats.text_file import TextFile, guessed_encoding, text_file
from warehouse.load.rejects import FOOTER

DELIMITERS = {"csv": ",", "tsv": "\t", "semicolon": ";", "pipe": "|"}
HAS_DELIMITER = re.compile(r"[,\t;|]")
RULE = re.compile(r"\s*-+( +-+)*\s*")
NAME_THEN_WORD = re.compile(r"[^\W\d]\S* \S")
WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')


def _split(line: str, layout: str) -> list[str]:
    if layout in DELIMITERS:
        try:
            return next(csv.reader([line], delimiter=DELIMITERS[layout], skipinitialspace=True), [])
        except csv.Error:
            return []
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in WORD.findall(line)]


def _slicer(rule: str) -> Callable[[str], list[str]]:
    """Cuts a line at the starts of the runs of dashes in `rule`."""
    starts = [0, *[run.start() for run in re.finditer(r"-+", rule)][1:]]
    # Each cell but the last ends in a space: a value that crossed a boundary would be cut into two plausible numbers.
    cells = re.compile("".join(rf"(.{{{end - start - 1}}}\s)" for start, end in pairwise(starts)) + "(.*)")

    def cut(line: str) -> list[str]:
        match = cells.match(line.ljust(starts[-1]))
        return list(match.groups()) if match else []

    return cut


def _by_place_or_spaces(rule: str, is_stated: bool) -> Callable[[str], list[str]]:
    """For a file whose first rows are in columns, but could as well be split at spaces. A later row may be either.

    `is_stated` means that the source calls it fixed.
    """
    fixed, spans = _slicer(rule), [run.span() for run in re.finditer(r"-+", rule)]

    def cut(line: str) -> list[str]:
        if '"' in line or "\t" in line:
            return _split(line, "space")
        cells = [*map(str.strip, fixed(line))]
        if cells and all(cells):
            return cells
        words, is_padded = line.split(), "  " in line
        if not cells:
            # The row is out of line. With a blank cell and a space in a name, its words could fit by chance.
            has_blank = not all(line[start : end + 1].strip() for start, end in spans)
            return [] if is_padded and has_blank and NAME_THEN_WORD.search(line) else words
        # Cells may be blank only because the row is narrower, as one that was added by hand often is.
        is_narrow = any("  " in cell for cell in cells) if is_padded else not is_stated or cells.count("") > 1
        return words if is_narrow and len(words) == len(cells) else cells

    return cut


def _gutters(header: str, rows: list[str]) -> str | None:
    """The dashes that a fixed-width file without any would have: wherever some line is not blank."""
    body = dropwhile(lambda line: not line.strip(), rows)
    lines = [header, *takewhile(lambda line: line.strip() and not FOOTER.fullmatch(line), body)]
    inked = "".join(" " if not "".join(column).strip() else "-" for column in zip_longest(*lines, fillvalue=" "))
    spans = [run.span() for run in re.finditer(r"-+", inked)]
    # A run with no name above it, such as a date's time, joins the neighbour that it is closer to.
    while len(spans) > 1 and (bare := [i for i, (start, end) in enumerate(spans) if not header[start:end].strip()]):
        joins = [i for i in (bare[0] - 1, bare[0]) if 0 <= i < len(spans) - 1]
        i = min(joins, key=lambda i: spans[i + 1][0] - spans[i][1])
        spans[i : i + 2] = [(spans[i][0], spans[i + 1][1])]
    return (
        "".join("-" if any(a <= i < b for a, b in spans) else " " for i in range(len(inked)))
        if len(spans) > 1
        else None
    )


def _spaced_rows(
    file: TextFile, skip: int, width: int, split: Callable[[str], list[str]]
) -> Iterator[tuple[int, list[str]] | BadRow]:
    with file.open() as lines:
        for number, line in enumerate(islice(lines, skip, None), skip + 1):
            line = line.rstrip()
            if line:
                cells = [] if FOOTER.fullmatch(line) else split(line)
                if len(cells) == width:
                    yield number, cells
                else:
                    yield BadRow(number, line, f"the row does not divide into the header's {width} columns")


def _record(lines: list[str], layout: str) -> tuple[list[str], int]:
    """The cells that start on the first line, and how many lines they take: a name in quotes may have line breaks."""
    if layout in DELIMITERS and lines[0].count('"') % 2:
        reader = csv.reader((line + "\n" for line in lines), delimiter=DELIMITERS[layout], skipinitialspace=True)
        with suppress(csv.Error):
            cells = next(reader)
            if reader.line_num < len(lines):
                return [" ".join(cell.split()) for cell in cells], reader.line_num
    return _split(lines[0], layout), 1


def _readings(sample: list[str], layouts: list[str]) -> Iterator[tuple[int, str, list[str], int]]:
    """Every way in which a line near the top might start the header: its index, the layout, the names, their lines."""
    for index, line in enumerate(sample):
        below = sample[index + 1] if index + 1 < len(sample) else ""
        for layout in layouts:
            if layout != "fixed":
                yield index, layout, *_record(sample[index:], layout)
            elif RULE.fullmatch(below):
                yield index, layout, _slicer(below)(line), 2


def _delimited_width(header: list[str], rows: list[list[str]]) -> list[str]:
    """The header, lengthened or shortened where only it, or only the rows, end with a delimiter."""
    widths = [len(row) for row in rows if row]
    usual = max(set(widths), key=widths.count, default=len(header))
    if usual > len(header) and not any(cell.strip() for row in rows for cell in row[len(header) : usual]):
        return header + [""] * (usual - len(header))
    if usual < len(header) and not any(cell.strip() for cell in header[usual:]):
        return header[:usual]
    return header


def read_text(
    path: Path, wanted: Collection[str], layout: str | None, encoding: str | None, pads_rows: bool = False
) -> Cells:
    """The header is the line, and the layout the one, that shows most of the `wanted` header keys."""
    file = text_file(path, encoding)
    with file.open() as lines:
        sample = [line.rstrip("\n") for line in islice(lines, HEADER_LINES)]
    if not any(line.strip() for line in sample):
        raise SourceError("the file is empty.")

    def merit(reading: tuple[int, str, list[str], int]) -> tuple[int, bool, int]:
        index, _, names, _ = reading
        return *header_merit(names, wanted), -index

    layouts = (
        [*DELIMITERS, "fixed", "space"] if layout is None else ["fixed", "space"] if layout == "fixed" else [layout]
    )
    stated, readings = layout, list(_readings(sample, layouts))
    index, layout, header, height = max(readings, key=merit)
    split = _slicer(sample[index + 1]) if layout == "fixed" else partial(_split, layout=layout)
    if layout == "space" and (rule := _gutters(sample[index], sample[index + 1 :])):
        fixed = _slicer(rule)
        is_in_columns = stated == "fixed" if stated else any("  " in line.strip() for line in sample[index:])

        def fitting(cut: Callable[[str], list[str]]) -> tuple[tuple[int, bool], int]:
            names = [name.strip() for name in cut(sample[index])]
            return header_merit(names, wanted), sum(
                len(cut(line)) == len(names)
                for line in sample[index + 1 :]
                if line.strip() and not FOOTER.fullmatch(line)
            )

        # Blank cells, and values with spaces in them, defeat splitting at spaces.
        if fitting(fixed) > fitting(split):
            split, header = fixed, fixed(sample[index])
        elif is_in_columns and [name.strip() for name in fixed(sample[index])] == header:
            split = _by_place_or_spaces(rule, is_stated=stated == "fixed")
    limits.check_columns(len(header))
    skip = index + height
    if layout in DELIMITERS:
        if skip < len(sample) and "--" in sample[skip] and not sample[skip].strip("-+ " + DELIMITERS[layout]):
            skip += 1
        header = _delimited_width(header, [_split(line, layout) for line in sample[skip:]])
    has_rows = len(sample) == HEADER_LINES or any(line.strip() for line in sample[skip:])

    def batches() -> Iterator[Batch]:
        if layout in DELIMITERS and has_rows:  # Arrow refuses a file that has none
            found = delimited_batches(file, DELIMITERS[layout], skip, len(header))
            return (with_short_rows(batch, DELIMITERS[layout]) for batch in found) if pads_rows else found
        return batched(_spaced_rows(file, skip, len(header), split), len(header))

    notes = [guessed_encoding("it")] if file.is_guess else []
    top = [(i + 1, names) for i, way, names, _ in readings if way != "space" or not HAS_DELIMITER.search(sample[i])]
    decimal_hint = None if layout == "semicolon" else "."
    header = [name.strip() for name in header]
    return Cells(header, index + 1, batches, decimal_hint, notes, pads_rows=pads_rows, top_rows=top)
