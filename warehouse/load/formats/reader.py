"""The one way in: any source file, whatever it was saved as, becomes a header and batches of columns."""

import weakref
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from warehouse.load.files import FoundFile
from warehouse.load.formats.cells import Batch, Cells
from warehouse.load.formats.containers import container, read_container, unpacked
from warehouse.load.formats.datras import read_datras
from warehouse.load.formats.geojson import read_geojson
from warehouse.load.formats.lowestoft import read_lowestoft
from warehouse.load.formats.sas_spss_stata import KINDS
from warehouse.load.formats.sheet_choice import passed_over
from warehouse.load.formats.text import read_text
from warehouse.settings.layout import Layout


def _read(path: Path, layout: Layout, table: str, wanted: Collection[str]) -> Cells:
    if table == "area":
        return read_geojson(path, layout.encoding)
    format = container(path) or layout.format
    if format == "lowestoft":
        return read_lowestoft(path, layout.encoding)
    if format in ("xlsx", "parquet", "r", *KINDS):
        return read_container(path, format, wanted, layout)
    return read_text(path, wanted, format, layout.encoding, layout.allow_short_rows)


def read_cells(file: FoundFile, layout: Layout, table: str, wanted: Collection[str]) -> Cells:
    """The rows of `file` that are meant for `table`. The header is the one that shows most of the `wanted` keys."""
    if layout.format == "datras":
        return read_datras(file, layout, table, wanted)
    with ExitStack() as stack:
        cells = _read(stack.enter_context(unpacked(file)), layout, table, wanted)

        def batches() -> Iterator[Batch]:
            yield from cells.batches()

        # The copy of an archive's member lasts for as long as its rows can be asked for, or are being read.
        weakref.finalize(batches, stack.pop_all().close)
    # Where each of many sources names a sheet, one is enough to tell of those that none names.
    is_told = layout.sheet is None or layout.sheet == min(file.named_sheets, default=layout.sheet)
    others = passed_over(cells.other_sheets, file.named_sheets) if cells.other_sheets and is_told else ()
    return replace(cells, batches=batches, notes=[*cells.notes, *others])
