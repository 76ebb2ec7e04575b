"""The records of an ICES DATRAS exchange file: blocks of HH (hauls), HL (lengths) and others, each under its header."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from warehouse.errors import SourceError
from warehouse.load.files import FoundFile
from warehouse.load.formats import limits
from warehouse.load.formats.cells import HEADER_LINES, BadRow, as_text, header_key
from warehouse.load.formats.containers import container, read_container, unpacked
from warehouse.load.formats.text_file import text_file
from warehouse.settings.layout import Layout

# The spellings of each field that is read. The first is the one used here, and the last is ICES's present one.
SPELLINGS = (
    ("RecordType", "RecordHeader"),
    ("Ship", "Platform"),
    ("StNo", "StationName"),
    ("HaulNo", "HaulNumber"),
    ("Stratum", "DepthStratum"),
    ("HaulDur", "HaulDuration"),
    ("ShootLat", "ShootLatitude"),
    ("ShootLong", "ShootLongitude"),
    ("StatRec", "StatisticalRectangle"),
    ("Depth", "BottomDepth"),
    ("HaulVal", "HaulValidity"),
    ("StdSpecRecCode", "StandardSpeciesCode"),
    ("BySpecRecCode", "BycSpecRecCode", "BycatchSpeciesCode"),
    ("GroundSpeed", "SpeedGround"),
    ("SpecCodeType", "SpeciesCodeType"),
    ("SpecCode", "SpeciesCode"),
    ("SpecVal", "SpeciesValidity"),
    ("Sex", "SpeciesSex"),
    ("TotalNo", "TotalNumber"),
    ("CatIdentifier", "SpeciesCategory"),
    ("CatCatchWgt", "SpeciesCategoryWeight"),
    ("LngtCode", "LengthCode"),
    ("LngtClass", "LengthClass"),
    ("HLNoAtLngt", "NumberAtLength"),
    ("SubFactor", "SubsamplingFactor"),
    ("DevStage", "DevelopmentStage"),
    ("Valid_Aphia", "ValidAphiaID", "AphiaID"),
)
_FIELDS = {header_key(spelling): header_key(spellings[0]) for spellings in SPELLINGS for spelling in spellings}
HAUL = ("Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")  # together they identify a haul
NEEDED = {"HH": (*HAUL, "HaulDur", "HaulVal", "DataType"), "HL": (*HAUL, "CatIdentifier", "CatCatchWgt")}
TELLING = {"HH": {"hauldur", "haulval"}, "HL": {"catcatchwgt", "catidentifier"}}  # no other kind has these fields
KINDS = ("HH", "HL", "CA", "LT")
HEADER = re.compile(r"Record(?:Type|Header)\"?\s*([,;\t])", re.IGNORECASE)
NOT_KNOWN = frozenset(["NA", "NULL", "-9", *(f"-9{mark}{'0' * zeros}" for mark in ".," for zeros in range(1, 9))])

Row = tuple[int, Sequence[str]]


def field_key(header: str) -> str:
    """The same for every spelling of a field."""
    return _FIELDS.get(header_key(header), header_key(header))


def number(text: str) -> float | None:
    """None if the text is not a finite number."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    header: Sequence[str]
    fields: dict[str, str]  # by field_key

    def __getitem__(self, key: str) -> str:
        """Empty where ICES writes -9. But 9° west is a longitude, unless the latitude is missing too."""
        text = self.fields.get(key, "").strip()
        if text in NOT_KNOWN and not (key in ("shootlong", "haullong") and text[0] == "-" and self["shootlat"]):
            return ""
        return text


def _rows(file: FoundFile, layout: Layout, kind: str) -> Iterator[Row]:
    with unpacked(file) as path:
        if found := container(path):  # such as the data frames that ICES's R package returns
            wanted = {key for key, field in _FIELDS.items() if field in TELLING[kind]}
            cells = read_container(path, found, wanted, layout)
            yield cells.header_line, cells.header
            for batch in cells.batches():
                rows = zip(*(as_text(column).to_pylist() for column in batch.columns), strict=True)
                yield from zip(batch.lines.tolist(), rows, strict=True)
            return
        with text_file(path, layout.encoding).open() as text:
            top = list(islice(text, HEADER_LINES))
            delimiter = next((match[1] for line in top if (match := HEADER.search(line))), ",")
            for place, line in enumerate(chain(top, text), 1):
                try:
                    yield place, next(csv.reader([line], delimiter=delimiter), [])
                except csv.Error as error:
                    raise SourceError(f"line {place} cannot be read: {error}.") from None


def _require_fields(line: int, keys: list[str], kind: str) -> None:
    limits.check_columns(len(keys))
    for name in NEEDED[kind]:
        if header_key(name) not in keys:
            raise SourceError(f"line {line}, the header of its {kind} records, has no {name}. Get the whole file.")


def records(file: FoundFile, layout: Layout, kind: str) -> Iterator[Record | BadRow]:
    """Those of one kind, HH or HL, wherever they stand in the file."""
    header: list[str] = []
    keys: list[str] = []
    kind_at = None  # R may have put row numbers before it
    for line, cells in _rows(file, layout, kind):
        found = cells[kind_at].strip().upper() if kind_at is not None and kind_at < len(cells) else ""
        if found == kind and not header:
            raise SourceError(f"line {line} is an {kind} record with no header for it above.")
        if found == kind and len(cells) >= len(keys) and not any(cell.strip() for cell in cells[len(keys) :]):
            yield Record(line, header, dict(zip(keys, cells, strict=False)))
        elif found == kind:
            yield BadRow(line, ",".join(cells).strip(), f"the row has {len(cells)} fields and its header {len(keys)}")
        elif found not in KINDS:
            names = [field_key(cell) for cell in cells]
            if "recordtype" in names:
                kind_at = names.index("recordtype")
                if TELLING[kind].intersection(names):
                    _require_fields(line, names, kind)
                    header, keys = [cell.strip() for cell in cells], names
            elif kind_at is not None and any(names):
                yield BadRow(line, ",".join(cells).strip(), "this is not a DATRAS record")
    if kind_at is None:
        raise SourceError("it has no header with RecordType or RecordHeader, so is not a DATRAS exchange file.")


def has_records(file: FoundFile, layout: Layout, kind: str) -> bool:
    return any(isinstance(record, Record) for record in records(file, layout, kind))
