"""Reading enough of a file to guess from: its header, wherever that is, and some of its rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from warehouse.drafting.columns import Column
from warehouse.drafting.vocabulary import is_familiar
from warehouse.errors import SourceError
from warehouse.load.files import FoundFile
from warehouse.load.formats.cells import Batch, Cells, as_text, concatenated, header_key, trimmed_text, typed_numbers
from warehouse.load.formats.reader import read_cells
from warehouse.load.rejects import FEW, SHARE
from warehouse.load.values.missing import matches
from warehouse.load.values.numbers import NumberReader, leading_mark
from warehouse.settings.layout import Layout

WHOLE_ROWS = 200_000  # the first rows are all kept
SCANNED_ROWS, ONE_IN = 2_000_000, 20  # and some of the next, since a file in order of date starts with one year


def name_of(file: FoundFile, sheet: str | None = None) -> str:
    return PurePosixPath(file.label).name + (f", sheet {sheet}" if sheet else "")


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows from one file, or from several that have the same columns."""

    files: tuple[FoundFile, ...]
    sheet: str | None
    cells: Cells
    rows: Batch
    is_partial: bool = False
    paths: Sequence[str] = ()  # of its files, in the settings: one, unless no glob suits
    filters: dict[tuple[str, str], tuple[list[str], str]] = field(default_factory=dict)  # see `filtered`
    joins: tuple[dict[str, object], ...] = ()

    def __len__(self) -> int:
        return len(self.rows.lines)

    @property
    def name(self) -> str:
        return name_of(self.files[0], self.sheet) + (f" and {len(self.files) - 1} like it" if self.files[1:] else "")

    @property
    def origin(self) -> tuple[tuple[FoundFile, ...], str | None]:
        """The same for any sample that is made from this one."""
        return self.files, self.sheet

    @property
    def stem(self) -> str:
        return self.sheet or name_of(self.files[0]).partition(".")[0]

    @cached_property
    def mark(self) -> str:
        """The likelier decimal mark."""
        reader = NumberReader()
        for cells in self.rows.columns:
            top = cells[:2000].filter(pc.match_substring_regex(trimmed_text(cells[:2000]), r"^-?\d+[.,][\d.,]+$"))
            reader(trimmed_text(top), typed_numbers(top))
        return leading_mark(reader.votes) or self.cells.decimal_hint or ","

    @cached_property
    def columns(self) -> list[Column]:
        """Those that settings can name, and that hold something."""
        times = Counter(self.cells.header)
        named = (Column(h, cells, self.mark) for h, cells in zip(self.cells.header, self.rows.columns, strict=True))
        return [column for column in named if column.key and times[column.header] == 1 and column.filled]

    @cached_property
    def is_repeat(self) -> pd.Series:
        """The rows that are the same as an earlier one in every column."""
        codes = {i: as_text(cells).dictionary_encode().indices.to_numpy() for i, cells in enumerate(self.rows.columns)}
        return pd.DataFrame(codes).duplicated()

    def named(self, *headers: str) -> Column | None:
        """The first of these that it has."""
        return next(iter(self.all_named(headers)), None)

    def all_named(self, headers: Iterable[str]) -> list[Column]:
        """Case and spacing count only between headers that differ in nothing else."""
        exact, loose = {c.header: c for c in self.columns}, {c.key: c for c in reversed(self.columns)}
        return [column for header in headers if (column := exact.get(header) or loose.get(header_key(header)))]

    def filtered(self, setting: str, header: str, values: list[str], doubt: str) -> "Sample":
        """The rows that this `keep` or `skip` leaves, which its sources will then have."""
        found = matches(self.rows.columns[self.cells.header.index(header)], values, has_wild_cards=True)
        rows = self.rows.only(found if setting == "keep" else ~found)
        return replace(self, rows=rows, filters=self.filters | {(setting, header): (values, doubt)})


def _stacked(batches: Sequence[Batch]) -> Batch:
    columns = [concatenated(parts) for parts in zip(*(batch.columns for batch in batches), strict=True)]
    return Batch(np.concatenate([batch.lines for batch in batches]), columns)


def find_cells(file: FoundFile, sheet: str | None, given: Sequence[str]) -> Cells:
    """The header is the line near the top with the most names, above all familiar ones, that is as wide as the rows.

    Headers that the user has `given` are familiar.
    """

    def is_known(name: str) -> bool:
        return is_familiar(name.strip()) or header_key(name) in map(header_key, given)

    layout = Layout(path="sample", sheet=sheet)
    cells = read_cells(file, layout, "effort", ())
    rows = [(line, names) for line, names in cells.top_rows if len(names) > 1]
    widths = Counter(len(names) for _, names in rows)

    def merit(names: list[str]) -> tuple[bool, int]:
        words = {name.strip() for name in names if re.match(r"\W*[^\W\d]", name)}
        is_usual = max(widths[len(names) + more] for more in (-1, 0, 1)) >= max(widths.values(), default=0) / 3
        return is_usual, len(words) + sum(map(is_known, words))

    line, best = max(rows, key=lambda row: merit(row[1]), default=(0, cells.header))
    if merit(best) > merit(cells.header) and (line == cells.header_line or any(map(is_known, best))):
        return read_cells(file, layout, "effort", set(filter(None, map(header_key, best))))
    return cells


def take_sample(file: FoundFile, sheet: str | None, cells: Cells, share: float) -> Sample:
    """`share` is this file's part of the rows that are read."""
    batches, seen, whole = [], 0, int(WHOLE_ROWS * share)
    for batch in cells.batches():
        places = seen + np.arange(len(batch.lines))
        batches.append(batch.only((places < whole) | (places % ONE_IN == 0)))
        seen += len(places)
        if seen > SCANNED_ROWS * share:
            break
    short = sum(row.is_short for batch in batches for row in batch.bad_rows)
    if short > max(FEW, SHARE * seen):  # so many that the load would be refused
        layout, wanted = Layout(path="sample", allow_short_rows=True), set(filter(None, map(header_key, cells.header)))
        return take_sample(file, sheet, read_cells(file, layout, "effort", wanted), share)
    rows = _stacked(batches)
    texts = list(map(trimmed_text, rows.columns))
    given = np.sum([pc.not_equal(column, "") for column in texts], axis=0)
    headers = np.sum([pc.equal(column, h) for h, column in zip(cells.header, texts, strict=True) if h], axis=0)
    if not (is_data := (given > 0) & (headers < 2)).any():
        raise SourceError("it has no rows below its header.")
    return Sample((file,), sheet, cells, rows.only(is_data), seen > whole)


def combined(samples: Sequence[Sample]) -> Sample:
    """Like files as one, in the first one's order of columns."""
    first = samples[0]
    header = [name for name in first.cells.header if header_key(name)]
    batches = []
    for sample in samples:
        by_key = dict(zip(map(header_key, sample.cells.header), sample.rows.columns, strict=True))
        batches.append(Batch(sample.rows.lines, [by_key[header_key(name)] for name in header]))
    files, is_partial = tuple(sample.files[0] for sample in samples), any(sample.is_partial for sample in samples)
    cells = replace(first.cells, header=header, pads_rows=any(sample.cells.pads_rows for sample in samples))
    return Sample(files, first.sheet, cells, _stacked(batches), is_partial)
