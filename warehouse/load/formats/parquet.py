"""Parquet files. Numbers and dates stay typed, and a line is a row number."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.cells import BATCH_ROWS, Batch, Cells, is_typed


def _clock(spans: pa.Array) -> pa.Array:
    """As hours, minutes and seconds. Cast to text, a duration would be a bare count of its own unit."""
    encoded = spans.cast(pa.duration("us"), safe=False).dictionary_encode()
    return pa.array([str(span) for span in encoded.dictionary.to_pylist()], pa.string()).take(encoded.indices)


def _column(column: pa.Array) -> pa.Array:
    if is_typed(column):
        return column
    if pa.types.is_duration(column.type):
        column = _clock(column)
    try:
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # lists, structures and binary, which are reported only if the column is used
        return pa.repeat(f"<{column.type}>", len(column))


def read_parquet(path: Path) -> Cells:
    try:
        about = pyarrow.parquet.read_metadata(path)
    except pa.ArrowException as error:
        raise SourceError(f"it cannot be read as Parquet, and may be truncated ({error}).") from None
    header = about.schema.to_arrow_schema().names
    limits.check_columns(len(header))
    limits.check_unpacked(about.num_rows * len(header), path.stat().st_size)

    def batches() -> Iterator[Batch]:
        first = 1
        with pyarrow.parquet.ParquetFile(path) as file:
            for batch in file.iter_batches(BATCH_ROWS):
                yield Batch(first + np.arange(len(batch)), [_column(column) for column in batch.columns])
                first += len(batch)

    return Cells(header, 0, batches)
