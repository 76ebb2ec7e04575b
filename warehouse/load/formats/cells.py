"""The one shape that every kind of file is read into: a header, then batches of columns with their lines."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa

from warehouse.findings import Finding

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
BATCH_ROWS = 100_000
HEADER_LINES = 200  # how far down the header is looked for


def mask(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)


def header_key(header: str) -> str:
    """What headers are matched on: neither case nor spacing counts."""
    return "".join(header.replace("_", " ").replace("\ufeff", "").casefold().split())


def header_merit(names: Sequence[str], wanted: Collection[str]) -> tuple[int, bool]:
    """How much a row looks like the header: how many of the wanted keys it has, and whether it divides at all."""
    return len({header_key(name) for name in names}.intersection(wanted)), sum(map(bool, names)) > 1


def likeliest(merits: Mapping[str, int]) -> list[str]:
    """Which of a file's sheets or data frames a source may mean: those with most of the wanted headers, or nearly.

    If none has any, it is the first, whose columns are then reported.
    """
    best = max(merits.values())
    names = [name for name, merit in merits.items() if merit == best or merit >= max(3, best - 1)]
    return names if best else names[:1]


@dataclass(frozen=True)
class BadRow:
    line: int
    text: str
    reason: str


@dataclass(frozen=True)
class Batch:
    lines: np.ndarray
    columns: Sequence[pa.Array]  # one per header: text with no nulls, or typed or mixed as in columns.py
    bad_rows: Sequence[BadRow] = ()

    def only(self, rows: np.ndarray) -> "Batch":
        chosen = pa.array(rows, pa.bool_())
        return Batch(self.lines[rows], [column.filter(chosen) for column in self.columns], self.bad_rows)


@dataclass(frozen=True)
class Cells:
    header: list[str]
    header_line: int
    batches: Callable[[], Iterator[Batch]]  # each call reads the file from its first row
    decimal_hint: str | None = "."  # the mark to assume when no value shows it; None if either is likely
    notes: list[Finding] = field(default_factory=list)
    epoch: datetime | None = SPREADSHEET_EPOCH  # what a date given as a count of days counts from, if that is known
    row_names: Callable[[np.ndarray], pa.Array] | None = None  # by line, where lines would not make lasting ids


def _text_column(cells: list[str]) -> pa.Array:
    return pa.array(cells, pa.string())


def batched(
    rows: Iterable[tuple[int, Sequence[Any]] | BadRow], width: int, to_column: Callable[[list], pa.Array] = _text_column
) -> Iterator[Batch]:
    """Batches from a reader that works row by row. Each row is its line and `width` cells."""
    good: list[tuple[int, Sequence[Any]]] = []
    bad: list[BadRow] = []

    def batch() -> Batch:
        columns = [to_column([cells[i] for _, cells in good]) for i in range(width)]
        return Batch(np.array([line for line, _ in good], dtype=np.int64), columns, bad)

    for row in rows:
        if len(good) + len(bad) >= BATCH_ROWS and (isinstance(row, BadRow) or not good or row[0] != good[-1][0]):
            yield batch()
            good, bad = [], []
        if isinstance(row, BadRow):
            bad.append(row)
        else:
            good.append(row)
    yield batch()
