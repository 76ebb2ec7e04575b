"""Files that are not text: which kind one is, by its first bytes, since a CSV is often named .xls."""

import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from warehouse.errors import SourceError
from warehouse.load.files import FoundFile
from warehouse.load.formats import archives
from warehouse.load.formats.cells import Batch, Cells, with_decimal_comma
from warehouse.load.formats.databases.queries import refuse_database
from warehouse.load.formats.parquet import read_parquet
from warehouse.load.formats.r_frames import is_r_file, read_r
from warehouse.load.formats.sas_spss_stata import KINDS, read_statistics_file, statistics_kind
from warehouse.load.formats.workbooks.sheets import read_workbook
from warehouse.settings.layout import Layout
from warehouse.settings.source import Source

SIGNATURES = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xlsx", b"PAR1": "parquet"}


@contextmanager
def unpacked(file: FoundFile) -> Iterator[Path]:
    """The file itself, or a temporary copy if it is a member of an archive."""
    if file.member is None:
        yield file.path
        return
    with tempfile.TemporaryDirectory(prefix="cpue-", ignore_cleanup_errors=True) as folder:
        yield archives.unpack(file.path, file.member, Path(folder))


def container(path: Path) -> str | None:
    if archives.is_archive(path):
        raise SourceError("this is a zip archive within another. Unpack the outer one.")
    refuse_database(path)
    with path.open("rb") as stream:
        return SIGNATURES.get(stream.read(4)) or statistics_kind(path) or ("r" if is_r_file(path) else None)


def read_container(path: Path, kind: str, wanted: Collection[str], layout: Layout) -> Cells:
    if kind == "parquet":
        return read_parquet(path)
    if kind in KINDS:
        codes = [code for codes in layout.missing.values() for code in codes] if isinstance(layout, Source) else []
        return read_statistics_file(path, kind, wanted, layout.encoding, codes)
    cells = read_r(path, wanted, layout) if kind == "r" else read_workbook(path, wanted, layout.sheet)

    def with_commas() -> Iterator[Batch]:
        return (replace(batch, columns=list(map(with_decimal_comma, batch.columns))) for batch in cells.batches())

    return replace(cells, batches=with_commas) if layout.decimal == "," else cells
