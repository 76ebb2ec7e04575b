"""Delimited text, streamed through Arrow's parser with the true line of every row."""

import csv
from collections.abc import Iterator
from io import StringIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from warehouse.errors import SourceError
from warehouse.load.formats.cells import BadRow, Batch
from warehouse.load.formats.text_file import TextFile, open_bytes

BLOCK_BYTES = 1 << 23


def _breaks(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def _rows_with_breaks(columns: list[pa.Array], delimiter: str) -> dict[int, str]:
    """The text of each row that spans lines, by its position. Searching the bytes first keeps the usual case fast."""
    positions: set[int] = set()
    for column in columns:
        data = column.buffers()[2].to_pybytes()
        if b"\n" in data or b"\r" in data:
            positions.update(pc.indices_nonzero(pc.match_substring_regex(column, r"[\r\n]")).to_pylist())
    return {i: delimiter.join(column[i].as_py() for column in columns) for i in positions}


def _swallows_rows(text: str, delimiter: str, width: int) -> bool:
    """Whether a row that spans lines is really several rows, joined by a stray quotation mark."""
    return sum(line.count(delimiter) >= width - 1 for line in text.splitlines()) > 1


def _bad_row(line: int, row: pyarrow.csv.InvalidRow) -> BadRow:
    reason = f"the row has {row.actual_columns} fields and the header has {row.expected_columns}"
    is_short = 1 < row.actual_columns < row.expected_columns  # one field alone is a note
    advice = " (if it lacks only empty cells at its end, set allow_short_rows)" if is_short else ""
    return BadRow(line, row.text, reason + advice, is_short)


def with_short_rows(batch: Batch, delimiter: str) -> Batch:
    """The batch with those of its bad rows that are only too short, filled out with empty cells."""
    if not (short := [row for row in batch.bad_rows if row.is_short]):
        return batch
    rows = (next(csv.reader(StringIO(row.text, newline=""), delimiter=delimiter)) for row in short)
    added = zip(*(cells + [""] * (len(batch.columns) - len(cells)) for cells in rows), strict=True)
    columns = [pa.concat_arrays([column, pa.array(more)]) for column, more in zip(batch.columns, added, strict=True)]
    lines = np.append(batch.lines, [row.line for row in short])
    order, bad = np.argsort(lines), [row for row in batch.bad_rows if not row.is_short]
    return Batch(lines[order], [column.take(order) for column in columns], bad)


def delimited_batches(file: TextFile, delimiter: str, skip: int, width: int) -> Iterator[Batch]:
    """Arrow numbers records, not lines, and leaves out those of the wrong width; both are put right here."""
    misfits: dict[int, pyarrow.csv.InvalidRow] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        misfits[row.number] = row
        return "skip"

    names = [str(i) for i in range(width)]
    record, line = skip + 1, skip + 1  # of the next row

    def numbered(columns: list[pa.Array], last: bool) -> Batch:
        nonlocal record, line
        size = len(columns[0])
        here: dict[int, pyarrow.csv.InvalidRow] = {}
        for number in sorted(misfits):
            if last or number < record + size + len(here):
                here[number - record] = misfits.pop(number)
        good = np.delete(np.arange(size + len(here)), list(here))
        texts = {int(good[i]): text for i, text in (_rows_with_breaks(columns, delimiter) if size else {}).items()}
        texts |= {i: row.text for i, row in here.items()}
        heights = np.ones(size + len(here), dtype=np.int64)
        for i, text in texts.items():
            heights[i] += _breaks(text)
        lines = line + np.cumsum(heights) - heights
        for i in sorted(texts):
            if _swallows_rows(texts[i], delimiter, width):
                raise SourceError(f"line {lines[i]} opens a quotation mark that swallows the rows below. Remove it.")
        record, line = record + len(heights), line + int(heights.sum())
        bad = [_bad_row(int(lines[i]), row) for i, row in here.items() if row.text.strip(f" \t\x1a{delimiter}")]
        return Batch(lines[good], columns, bad)

    try:
        with open_bytes(file.path) as stream:
            reader = pyarrow.csv.open_csv(
                stream,
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=BLOCK_BYTES,
                    skip_rows=skip,
                    column_names=names,
                    encoding=file.encoding,
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=delimiter,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
            for batch in reader:
                yield numbered(batch.columns, last=False)
    except pa.ArrowInvalid as error:
        cause = "a quotation mark is never closed, or a line is far too long" if "straddl" in str(error) else error
        raise SourceError(f"it cannot be read past line {line}: {cause}.") from None
    yield numbered([pa.array([], pa.string())] * width, last=True)
