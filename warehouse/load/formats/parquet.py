"""Parquet files. Numbers and dates stay typed, and a line is a row number."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from uuid import UUID

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.cells import BATCH_ROWS, Batch, Cells, by_distinct, is_typed, of_unread_type


def _binary_text(value: bytes) -> str:
    """Some programs save text as bytes. Other bytes are written as a database's are, so that ids stay distinct."""
    try:
        return value.decode()
    except UnicodeDecodeError:
        return f"\\x{value.hex()}"


def _uuid_text(value: bytes) -> str:
    """Sixteen bytes are a UUID, unless they spell a name."""
    return value.decode() if value.isascii() and value.decode().isprintable() else str(UUID(bytes=value))


def _column(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if is_typed(column):
        return column
    if column.type in (pa.uuid(), pa.binary(16)):
        column = by_distinct(column.cast(pa.binary(16)), _uuid_text, pa.string())
    if pa.types.is_duration(column.type):  # cast to text, it would be a bare count of its own unit
        column = by_distinct(column.cast(pa.duration("us"), safe=False), str, pa.string())
    try:
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        if column.type in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(column.type):
            return by_distinct(column, _binary_text, pa.string()).fill_null("")
        return of_unread_type(column.type, len(column))


def parquet_batches(path: Path) -> Iterator[Batch]:
    first = 1
    with pyarrow.parquet.ParquetFile(path) as file:
        for batch in file.iter_batches(BATCH_ROWS):
            yield Batch(first + np.arange(len(batch)), [_column(column) for column in batch.columns])
            first += len(batch)


def read_parquet(path: Path) -> Cells:
    try:
        about = pyarrow.parquet.read_metadata(path)
    except pa.ArrowException as error:
        raise SourceError(f"it cannot be read as Parquet, and may be truncated ({error}).") from None
    header = about.schema.to_arrow_schema().names
    limits.check_columns(len(header))
    limits.check_unpacked(about.num_rows * len(header), path.stat().st_size)
    return Cells(header, 0, partial(parquet_batches, path))
