"""The one way in: any source file, whatever it was saved as, becomes a header and batches of text."""

from pathlib import Path

from warehouse.settings.source import Source
from warehouse.sources.cells import Cells
from warehouse.sources.geojson import read_geojson
from warehouse.sources.lowestoft import read_lowestoft
from warehouse.sources.mapping import wanted_headers
from warehouse.sources.text import read_text

# Files go by their first bytes, since a CSV is often named .xls.
SIGNATURES = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xlsx", b"PAR1": "parquet"}


def read_cells(path: Path, source: Source) -> Cells:
    with path.open("rb") as file:
        format = SIGNATURES.get(file.read(4), source.format)
    if source.table == "area":
        return read_geojson(path, source.encoding)
    if format == "lowestoft":
        return read_lowestoft(path, source.encoding)
    if format == "parquet":
        from warehouse.sources.parquet import read_parquet

        return read_parquet(path)
    if format == "xlsx":
        from warehouse.sources.workbook import read_workbook

        return read_workbook(path, wanted_headers(source), source.sheet, source.decimal or ".")
    return read_text(path, wanted_headers(source), format, source.encoding)
