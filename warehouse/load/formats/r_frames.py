"""The data frames of an RData or RDS file. A line is a row number."""

import re
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError, listing, suggestion
from warehouse.load.formats import limits
from warehouse.load.formats.cells import BATCH_ROWS, Batch, Cells, header_key, header_merit
from warehouse.load.formats.r_columns import column_texts, time_zone
from warehouse.load.formats.r_objects import MISSING_INTEGER, RObject, read_objects
from warehouse.load.formats.sheets import likeliest
from warehouse.settings.layout import Layout

WITH_COMMA = re.compile(r"\d,\d")


def data_frames(saved: RObject, name: str = "") -> Iterator[tuple[str, RObject]]:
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


def _chosen(frames: dict[str, RObject], wanted: Collection[str], sheet: str | None) -> RObject:
    if not frames:
        raise SourceError("this R file holds no data frame.")
    if sheet is not None and "" not in frames:
        if sheet not in frames:
            raise SourceError(f"there is no data frame '{sheet}'. {suggestion(sheet, frames)}")
        return frames[sheet]
    names = likeliest({name: header_merit(frame.words("names"), wanted)[0] for name, frame in frames.items()})
    if len(names) > 1:
        raise SourceError(
            f"the data frames {listing(names)} could each be the table. Set `sheet` in its [[source]], "
            "with one [[source]] for each that is to be loaded."
        )
    return frames[names[0]]


def _row_count(frame: RObject) -> int:
    names = frame.attributes.get("row.names")
    if names is None:
        return len(frame.values[0].values) if frame.values else 0
    is_counted = names.kind == "number" and len(names.values) == 2 and names.values[0] == MISSING_INTEGER
    count = abs(int(names.values[1])) if is_counted else len(names.values)
    if count and not any(len(column.values) >= count or column.kind == "list" for column in frame.values):
        raise SourceError("its data frame has no columns that can be read.")
    return count


def _in_style(mark: str, must_show_mark: bool, numbers: pa.Array) -> pa.Array:
    if must_show_mark:
        numbers = pc.replace_substring_regex(numbers, r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\10")
    return numbers if mark == "." else pc.replace_substring(numbers, ".", mark)


def read_r(path: Path, wanted: Collection[str], layout: Layout) -> Cells:
    saved, has_guessed_encoding = read_objects(path, layout.encoding)
    frame = _chosen(dict(data_frames(saved)), wanted, layout.sheet)
    count = _row_count(frame)
    limits.check_r_rows(count)
    limits.check_columns(len(frame.values))
    named = list(zip(frame.words("names"), frame.values, strict=False))
    for name, column in list(named):
        # A difftime as the plain number that R shows, for those who ask for Soak.days.
        if header_key(plain := ".".join([name, *column.words("units")])) in wanted and plain != name:
            named.append((plain, RObject(column.kind, column.values, column.texts)))
    used = [(name, column) for name, column in named if header_key(name) in wanted]
    # Beside text with decimal commas, 1.234 would be taken for thousands. Otherwise it stays, as it may be an id.
    texts = (text for _, column in used for text in column.attributes.get("levels", column).texts)
    written = partial(_in_style, layout.decimal or ".", any(text and WITH_COMMA.search(text) for text in texts))
    columns = [column_texts(column, count, written) for _, column in named]

    def batches() -> Iterator[Batch]:
        for first in range(0, max(count, 1), BATCH_ROWS):
            rows = slice(first, min(first + BATCH_ROWS, count))
            yield Batch(1 + np.arange(rows.start, rows.stop), [column(rows).fill_null("") for column in columns])

    notes = [
        f"column '{name}' names no known time zone, so its times are those of this computer's clock. If that is "
        'wrong, give it one in R, as in attr(x, "tzone") <- "Pacific/Auckland".'
        for name, column in used
        if "POSIXct" in column.words("class") and time_zone(column) is None
    ]
    if has_guessed_encoding and not layout.encoding:
        notes.append("some of its text is not UTF-8, so was read as Windows-1252. If names look wrong, set `encoding`.")
    return Cells([name.strip() for name, _ in named], 0, batches, notes=notes)
