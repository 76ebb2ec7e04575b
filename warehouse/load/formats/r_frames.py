"""The data frames of an RData or RDS file. A line is a row number."""

import lzma
import re
import struct
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from warehouse.errors import SourceError, suggestion
from warehouse.findings import caution
from warehouse.load.formats import limits
from warehouse.load.formats.cells import R_EPOCH, Cells, OtherSheets, header_key, sliced
from warehouse.load.formats.r_columns import RValue, as_array, stated_unit, time_zone
from warehouse.load.formats.sheet_choice import choose_sheet, other_sheets
from warehouse.load.formats.text_file import guessed_encoding, open_bytes
from warehouse.settings.layout import Layout

START = re.compile(rb"(?:RD[XAB][23]\r?\n)?(?:X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6})")
BADLY_PACKED = (OSError, EOFError, lzma.LZMAError)
# rdata has no error of its own, and fails on a damaged file in any of these ways.
BADLY_FORMED = (
    struct.error,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    AssertionError,
    NameError,
    NotImplementedError,
)


def _open(path: Path) -> IO[bytes]:
    """Arrow's streams lack xz, which is one of the three ways in which R packs a file."""
    with path.open("rb") as file:
        return lzma.open(path) if file.read(6) == b"\xfd7zXZ\0" else open_bytes(path)


def is_r_file(path: Path) -> bool:
    try:
        with _open(path) as stream:
            return bool(START.match(stream.read(40)))
    except BADLY_PACKED:
        return path.suffix.lower() in (".rds", ".rda", ".rdata")


def _unpacked(path: Path) -> bytes:
    """By way of the disk, so that a file past the limit takes no memory."""
    with _open(path) as stream, tempfile.TemporaryFile() as copy:
        while chunk := stream.read(1 << 20):
            limits.check_unpacked(copy.tell() + len(chunk), path.stat().st_size, limits.R_BYTES)
            copy.write(chunk)
        copy.seek(0)
        return copy.read()


def read_objects(path: Path, encoding: str | None) -> tuple[RValue, bool]:
    """What was saved, a workspace being a named list, and whether the encoding of any text had to be guessed."""
    from warehouse.load.formats.r_parsing import parse_objects  # rdata imports xarray, which other files do not need

    try:
        return parse_objects(_unpacked(path), path.stat().st_size, encoding)
    except SourceError:
        raise
    except RecursionError:
        raise SourceError("its R objects are nested too deeply. Save the table alone, with saveRDS.") from None
    except (*BADLY_PACKED, *BADLY_FORMED):
        raise SourceError("it cannot be read as an R file. It is cut short or damaged: get it again.") from None


def data_frames(saved: RValue, name: str = "") -> Iterator[tuple[str, RValue]]:
    """Each data frame, named as it would be in R: tows, survey$tows or survey[[2]]."""
    if saved.kind != "list":
        return
    if "data.frame" in saved.words("class"):
        yield name, saved
        return
    names, taken = saved.words("names"), set()
    for place, member in enumerate(saved.values):
        own = names[place] if place < len(names) and names[place] not in taken else ""
        taken.add(own)
        yield from data_frames(member, f"{name}${own}".removeprefix("$") if own else f"{name}[[{place + 1}]]")


def _chosen(frames: dict[str, RValue], wanted: Collection[str], sheet: str | None) -> tuple[RValue, OtherSheets]:
    if not frames:
        raise SourceError("this R file holds no data frame.")
    names = list(frames) if sheet is None or "" in frames else [sheet]
    if names[0] not in frames:
        raise SourceError(f"there is no data frame '{sheet}'. {suggestion(names[0], frames)}")
    headers = {name: frames[name].words("names") for name in names}
    name = choose_sheet(headers, wanted, "data frame")
    return frames[name], other_sheets(name, frames, headers, wanted, "data frame")


def _row_count(frame: RValue) -> int:
    names = frame.attributes.get("row.names")
    if names is None:
        return len(frame.values[0].values) if frame.values else 0
    is_counted = names.kind == "number" and len(names.values) == 2 and np.isnan(names.values[0])
    count = abs(int(np.nan_to_num(names.values[1]))) if is_counted else len(names.values)
    if count and not any(len(column.values) >= count or column.kind == "list" for column in frame.values):
        raise SourceError("its data frame has no columns that can be read.")
    return count


def read_r(path: Path, wanted: Collection[str], layout: Layout) -> Cells:
    saved, has_guessed_encoding = read_objects(path, layout.encoding)
    frame, others = _chosen(dict(data_frames(saved)), wanted, layout.sheet)
    count = _row_count(frame)
    limits.check_r_rows(count)
    limits.check_columns(len(frame.values))
    named = list(zip(frame.words("names"), frame.values, strict=False))
    for name, column in list(named):
        # A difftime as the plain number that R shows, for those who ask for Soak.days.
        if header_key(plain := ".".join([name, *column.words("units")])) in wanted and plain != name:
            named.append((plain, RValue(column.kind, column.values, column.texts)))
    used = [(name, column) for name, column in named if header_key(name) in wanted]
    columns = [as_array(column, count) for _, column in named]
    units = {name.strip(): unit for name, column in named if (unit := stated_unit(column))}
    notes = [
        caution(
            "time_zone",
            f"column '{name}' names no known time zone, so its times are those of this computer's clock.",
            remedy='If that is wrong, give it one in R, as in attr(x, "tzone") <- "Pacific/Auckland".',
        )
        for name, column in used
        if "POSIXct" in column.words("class") and time_zone(column) is None
    ]
    if has_guessed_encoding and not layout.encoding:
        notes.append(guessed_encoding("some of its text"))
    header = [name.strip() for name, _ in named]
    return Cells(header, 0, sliced(columns, count), notes=notes, other_sheets=others, epoch=R_EPOCH, units=units)
