"""Which files a source means, where only their headers can say: in a zip archive, or among DATRAS downloads."""

import re
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath

import pyarrow as pa

from warehouse.errors import SourceError, listing
from warehouse.load.files import FoundFile
from warehouse.load.formats.archives import PERHAPS_PAPERS, ArchiveError
from warehouse.load.formats.cells import header_key
from warehouse.load.formats.datras_records import has_records
from warehouse.load.formats.reader import read_cells
from warehouse.load.mapping import listed_headers, wanted_headers
from warehouse.load.tables import SOURCE_TABLES
from warehouse.settings.source import Join, Source


def _needed_headers(source: Source) -> set[str]:
    table = SOURCE_TABLES[source.table]
    ours = [name for column in table.columns if table.needs(column) for name in (column.name, *column.aliases)]
    return {header_key(header) for header in (*ours, *listed_headers(source))}


def _header(file: FoundFile, layout: Source | Join, table: str, wanted: Collection[str]) -> set[str] | SourceError:
    try:
        return {header_key(name) for name in read_cells(file, layout, table, wanted).header if name}
    except ArchiveError as error:
        raise SourceError(f"{file.label}: {error}") from None
    except (SourceError, OSError, pa.ArrowException) as error:
        return SourceError(f"{file.label}: {error}")


def _without_numbers(file: FoundFile) -> str:
    return re.sub(r"\d+", "", PurePosixPath(file.label).stem.casefold())


def like_members(members: Sequence[FoundFile], source: Source, layout: Source | Join) -> list[FoundFile]:
    """The member of an archive that best fits the source or its join, and all that are like it.

    One that is like it but faulty is included, so that its fault is reported.
    """
    if isinstance(layout, Join):
        wanted = needed = set(map(header_key, layout.on.values()))
    else:
        wanted, needed = wanted_headers(source), _needed_headers(source)
    read = {file: _header(file, layout, source.table, wanted) for file in members}
    headers = {file: header for file, header in read.items() if isinstance(header, set)}
    if not headers:
        raise next(error for error in read.values() if isinstance(error, SourceError))
    best = max(headers, key=lambda file: (len(headers[file] & wanted), not PERHAPS_PAPERS.search(file.label)))
    merit, chosen, rivals = len(headers[best] & wanted), [], []
    for file in members:
        header = headers.get(file, set())
        shared = len(header & headers[best]) / max(len(header | headers[best]), 1)
        fits = headers[best] & needed <= header and len(header & wanted) > merit / 2
        is_unreadable = file not in headers and PurePosixPath(file.label).suffix == PurePosixPath(best.label).suffix
        is_named_alike = _without_numbers(file) == _without_numbers(best)
        if is_named_alike and PurePosixPath(file.label).suffix != PurePosixPath(best.label).suffix:
            is_named_alike = file in headers  # and not, say, the same file's metadata
        may_be_paper = PERHAPS_PAPERS.search(file.label)
        if is_named_alike or (is_unreadable and not may_be_paper) or shared >= (0.5 if fits else 0.75):
            chosen.append(file)
        elif (fits or len(header & wanted) == merit) and not may_be_paper:
            rivals.append(file)
    if rivals:
        raise SourceError(
            f"{layout.path}: {listing(file.member for file in (best, *rivals))} could each be the {source.table} "
            f'table, but are not alike. Name what is meant, as in path = "{best.label}". It may be a glob.'
        )
    return chosen


def with_records(files: Sequence[FoundFile], source: Source, kind: str) -> list[FoundFile]:
    """The DATRAS files that have HH records, or HL."""
    chosen = []
    for file in files:
        try:
            if has_records(file, source, kind):
                chosen.append(file)
        except (SourceError, OSError, pa.ArrowException) as error:
            if file.member is None or not PERHAPS_PAPERS.search(file.member):
                raise SourceError(f"{file.label}: {error}") from None
    return chosen
