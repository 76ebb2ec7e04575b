"""A query's rows, kept in a temporary file in an order that depends on nothing but their values."""

import hashlib
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from warehouse.console import tick
from warehouse.errors import SourceError
from warehouse.findings import caution
from warehouse.load.formats import limits
from warehouse.load.formats.cells import NUMBER, Batch, Cells, by_distinct, mixed
from warehouse.load.formats.parquet import parquet_batches
from warehouse.store.database import MEMORY_LIMIT, NO_PROGRESS_BAR, OFFLINE

FETCH_ROWS = 20_000
ONE_SELECT = "its query must be one select statement, since cpue only reads a database."


@dataclass(frozen=True)
class Answer:
    """What a database gives for a query. Each value is null or its exact text, which sorts and names the rows."""

    header: list[str]
    batches: Iterator[list[pa.Array]]
    types: dict[int, pa.DataType] = field(default_factory=dict)  # of its numbers and dates, by position


def clock_times(intervals: pa.Array) -> pa.Array:
    """'1 day 02:00:00' as 26:00:00. Months have no fixed length, so are left to be reported as unreadable."""

    def as_clock(text: str) -> str:
        parts = re.fullmatch(r"(\d+) days?(?: (\d+)(:.*))?", text)
        return f"{24 * int(parts[1]) + int(parts[2] or 0)}{parts[3] or ':00:00'}" if parts else text

    return by_distinct(intervals, as_clock, pa.string())


def _typed(texts: pa.Array, type: pa.DataType | None) -> pa.Array:
    """A column with the type that the database declares for it, if any."""
    if type is None:
        return texts
    given = pc.if_else(pc.equal(texts, ""), None, texts)
    try:
        return mixed(texts, numbers=given.cast(type)) if type == NUMBER else mixed(texts, moments=given.cast(type))
    except pa.ArrowInvalid:  # a date such as 'infinity', which is then reported as unreadable
        return texts


def _save(answer: Answer, path: Path) -> None:
    schema = pa.schema([(f"c{i}", pa.string()) for i in range(len(answer.header))])
    count = 0
    with pyarrow.parquet.ParquetWriter(path, schema) as file:
        for columns in answer.batches:
            file.write_batch(pa.record_batch([column.fill_null("") for column in columns], schema=schema))
            count += len(columns[0])
            tick(f"{count:,} rows")


def _sort(unsorted: Path, target: Path, width: int) -> None:
    """Each row gains a checksum of its values."""
    names = [f"c{i}" for i in range(width)]
    values = ", ".join(f"strlen({name}), ':', {name}" for name in names)
    config = {**OFFLINE, "memory_limit": MEMORY_LIMIT, "temp_directory": str(target.with_name("sorting"))}
    with duckdb.connect(config={**config}) as con:
        con.execute(NO_PROGRESS_BAR)
        rows = con.read_parquet(str(unsorted)).select(f"*, ('0x' || md5(concat({values}))[:16])::ubigint as checksum")
        rows.order(f"try_cast(c0 as double), {', '.join(names)}").write_parquet(str(target))
    unsorted.unlink()


def _row_keys(path: Path) -> np.ndarray:
    """The checksums, with 1, 2 and so on added to a row's repeats, which follow it."""
    with pyarrow.parquet.ParquetFile(path) as file:
        checksums = file.read(["checksum"])["checksum"].to_numpy()
    places = np.arange(len(checksums), dtype=np.uint64)
    is_repeat = np.zeros(len(checksums), bool)
    is_repeat[1:] = checksums[1:] == checksums[:-1]
    return (checksums + (places - np.maximum.accumulate(np.where(is_repeat, 0, places)))).astype(">u8")


def extract(ask: Callable[[Path], AbstractContextManager[Answer]]) -> tuple[Cells, str]:
    """All the rows, and a checksum of them. `ask` is given a folder to work in, and is done with before they load."""
    with ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="cpue-"))
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        unsorted, path = folder / "unsorted.parquet", folder / "rows.parquet"
        with ask(folder) as answer:
            if not answer.header:
                raise SourceError("its query gives no columns.")
            limits.check_columns(len(answer.header))
            _save(answer, unsorted)
        _sort(unsorted, path, len(answer.header))
        keys = _row_keys(path)

        def batches() -> Iterator[Batch]:
            for batch in parquet_batches(path):
                columns = [_typed(texts, answer.types.get(i)) for i, texts in enumerate(batch.columns[:-1])]
                yield Batch(batch.lines, columns)

        weakref.finalize(batches, stack.pop_all().close)

    def row_names(lines: np.ndarray) -> pa.Array:
        return pa.array(np.frombuffer(keys[lines - 1].tobytes().hex().encode(), "S16")).cast(pa.string())

    checksum = hashlib.sha256(json.dumps(answer.header).encode() + keys.tobytes()).hexdigest()
    notes = [] if len(keys) else [caution("no_rows", "its query gave no rows.")]
    return Cells(answer.header, 0, batches, notes=notes, epoch=None, row_names=row_names), checksum
