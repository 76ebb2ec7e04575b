"""R's saved objects (RData and RDS), taken apart as data. Functions, formulas and promises are stepped over.

The rdata package is not used: it stops at a workspace with a raw vector in it, can read a missing text as "nan", and
makes a Python object of every text cell, which is too slow for a logbook.
"""

import bz2
import gzip
import io
import lzma
import re
import struct
import tempfile
import zlib
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from warehouse.errors import SourceError
from warehouse.load.formats import limits

START = re.compile(rb"(?:RD[XAB][23]\r?\n)?(?:(X\n)\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6})")
DAMAGED = (OSError, EOFError, lzma.LZMAError, zlib.error)
MISSING_INTEGER = -(2**31)

# R's numbers for its types, as the low byte of each item's flags holds them.
SYMBOL, PAIR, ENVIRONMENT, TEXT, LOGICAL, TEXTS, LIST, EXPRESSIONS = 1, 2, 4, 9, 10, 16, 19, 20
BYTE_CODE, POINTER, WEAK_REFERENCE, S4, COMPACT, REFERENCE = 21, 22, 23, 25, 238, 255
PAIRED = (PAIR, 3, 5, 6, 17)  # also functions, promises, calls and dots
BUILT_IN = (7, 8)
NAMED_PLACES = (247, 248, 249)  # packages and namespaces
CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # NULL and the standard environments
NUMBERS = {LOGICAL: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}
CALL_WITH_ATTRIBUTES, CALL_AGAIN, CALL_TO_REPEAT = (239, 240), 243, 244  # only in byte code
HAS_ATTRIBUTES, HAS_TAG, IS_LATIN1, IS_UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15

INTEGER = struct.Struct(">i")
TEXT_HEAD = struct.Struct(">ii")  # flags and length


@dataclass(slots=True)
class RObject:
    """`values` is an array for numbers and logicals, and a list of objects for a list. Text is kept as R's factors
    are: `values` holds each cell's place in `texts`."""

    kind: str  # logical, number, text, list or other
    values: Any = ()
    texts: list[str | None] = field(default_factory=list)
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def words(self, attribute: str) -> list[str]:
        """An attribute that is text, such as names or class."""
        found = self.attributes.get(attribute)
        return [found.texts[i] or "" for i in found.values] if found and found.kind == "text" else []

    def members(self) -> dict[str, "RObject"]:
        return dict(zip(self.words("names"), self.values, strict=False)) if self.kind == "list" else {}


def _text(words: list[str | None]) -> RObject:
    return RObject("text", np.arange(len(words)), words)


def _open(path: Path) -> io.BufferedIOBase:
    with path.open("rb") as file:
        start = file.read(6)
    if start.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    if start.startswith(b"BZh"):
        return bz2.open(path)
    return lzma.open(path) if start == b"\xfd7zXZ\0" else path.open("rb")


def is_r_file(path: Path) -> bool:
    try:
        with _open(path) as stream:
            return bool(START.match(stream.read(40)))
    except DAMAGED:
        return path.suffix.lower() in (".rds", ".rda", ".rdata")


def _unpacked(path: Path) -> bytes:
    """By way of the disk, so that a file past the limit takes no memory."""
    with _open(path) as stream, tempfile.TemporaryFile() as copy:
        while chunk := stream.read(1 << 20):
            limits.check_unpacked(copy.tell() + len(chunk), path.stat().st_size, limits.R_BYTES)
            copy.write(chunk)
        copy.seek(0)
        return copy.read()


class _Parser:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self._data, self._packed = _unpacked(path), path.stat().st_size
        self._size, self._objects = len(self._data), 0
        self._referable: list[RObject] = []
        self.encoding, self.has_guessed_encoding = encoding, False
        start = START.match(self._data)
        if not start or not start[1]:
            raise SourceError("this R file is not in R's usual form. Save it again in R, without ascii = TRUE.")
        self._at, self._native = start.end(1), "utf-8"
        version, _, _ = self._integer(), self._integer(), self._integer()
        if version == 3:
            self._native = bytes(self._take(self._integer())).decode("ascii")

    def _take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self._data) - self._at:
            raise EOFError
        self._at += size
        return memoryview(self._data)[self._at - size : self._at]

    def _integer(self) -> int:
        return INTEGER.unpack(self._take(4))[0]

    def _length(self) -> int:
        length = self._integer()
        return (self._integer() << 32) + (self._integer() & 0xFFFFFFFF) if length == -1 else length

    def _count_object(self) -> None:
        self._objects += 1
        if self._objects > limits.R_OBJECTS:
            raise SourceError(
                f"it holds more than the limit of {limits.R_OBJECTS:,} R objects. Save the table alone, with saveRDS."
            )

    def _decoded(self, cell: bytes) -> str | None:
        flags, length = TEXT_HEAD.unpack_from(cell)
        if flags & 0xFF != TEXT:
            raise ValueError
        if length < 0:
            return None
        # R also takes text that is marked as Latin-1 to be Windows-1252.
        marked = "utf-8" if flags & IS_UTF8 else "cp1252" if flags & IS_LATIN1 else None
        try:
            return cell[8:].decode(marked or self.encoding or self._native)
        except (UnicodeError, LookupError):
            pass
        try:
            return cell[8:].decode("utf-8")
        except UnicodeError:
            self.has_guessed_encoding = True
            return cell[8:].decode(self.encoding or "cp1252", "replace")

    def _texts(self, count: int) -> RObject:
        limits.check_r_rows(count)
        data, at, head = self._data, self._at, TEXT_HEAD.unpack_from
        distinct: dict[bytes, int] = {}
        places = array("i")
        for _ in range(count):
            length = head(data, at)[1]
            end = at + 8 + length if length > 0 else at + 8
            places.append(distinct.setdefault(data[at:end], len(distinct)))
            at = end
        self._take(at - self._at)
        return RObject("text", np.asarray(places), [self._decoded(cell) for cell in distinct])

    def _pairs(self, flags: int) -> RObject:
        """A chain of tagged values, such as a workspace or an object's attributes, as a named list."""
        names: list[str | None] = []
        values = []
        is_data = flags & 0xFF == PAIR
        while flags & 0xFF in PAIRED:
            if flags & HAS_ATTRIBUTES:
                self.item()
            names.append(next(iter(self.item().texts), None) if flags & HAS_TAG else None)
            values.append(self.item())
            flags = self._integer()
        values.append(self._item(flags))  # NULL, but for the last half of a lone pair
        return RObject("list", values, attributes={"names": _text(names)}) if is_data else RObject("other")

    def _compact(self) -> RObject:
        """R keeps 1:n as its ends, a sorted vector in a wrapper, and as.character(x) as x until it is used."""
        name, state, attributes = self.item().values[0].texts[0] or "", self.item(), self.item().members()
        if name in ("compact_intseq", "compact_realseq"):
            count, first, step = (int(value) for value in state.values)
            limits.check_r_rows(count)
            self._size += 8 * max(count, 0)
            limits.check_unpacked(self._size, self._packed, limits.R_BYTES)
            return RObject("number", first + step * np.arange(count), attributes=attributes)
        if name.startswith("wrap_") or name == "deferred_string":
            inner = state.values[0]
            return RObject(inner.kind, inner.values, inner.texts, attributes)
        return RObject("other", attributes=attributes)

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self._integer()):
            if (type := self._integer()) == BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_call(type)

    def _skip_call(self, type: int) -> None:
        while type in (*PAIRED, *CALL_WITH_ATTRIBUTES, CALL_TO_REPEAT):
            if type == CALL_TO_REPEAT:
                _, type = self._integer(), self._integer()
            if type in CALL_WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._skip_call(self._integer())
            type = self._integer()
        if type == CALL_AGAIN:
            self._integer()
        else:
            self.item()

    def _referred_to(self, type: int) -> RObject:
        """The objects that are written once, and afterwards referred to by number."""
        self._referable.append(found := RObject("other"))
        if type == SYMBOL:
            found.texts = self._texts(1).texts
        elif type in NAMED_PLACES:
            self._integer()
            self._texts(self._integer())
        elif type == ENVIRONMENT:
            self._integer()
        for _ in range({ENVIRONMENT: 4, POINTER: 2}.get(type, 0)):
            self.item()
        return found

    def _contents(self, type: int) -> RObject:
        if type in NUMBERS:
            dtype = np.dtype(NUMBERS[type])
            values = np.frombuffer(self._take(self._length() * dtype.itemsize), dtype)
            return RObject("logical" if type == LOGICAL else "number" if dtype.kind in "if" else "other", values)
        if type == TEXTS:
            return self._texts(self._length())
        if type in (LIST, EXPRESSIONS):
            return RObject("list", [self.item() for _ in range(self._length())])
        if type in (SYMBOL, ENVIRONMENT, POINTER, WEAK_REFERENCE, *NAMED_PLACES):
            return self._referred_to(type)
        if type in (TEXT, *BUILT_IN):
            self._take(max(self._integer(), 0))
        elif type == BYTE_CODE:
            self._integer()
            self._skip_byte_code()
        elif type not in (S4, *CONSTANTS):
            raise ValueError
        return RObject("other")

    def _item(self, flags: int) -> RObject:
        self._count_object()
        type = flags & 0xFF
        if type == REFERENCE:
            return self._referable[(flags >> 8 or self._integer()) - 1]
        if type in PAIRED:
            return self._pairs(flags)
        if type == COMPACT:
            return self._compact()
        found = self._contents(type)
        if flags & HAS_ATTRIBUTES:
            found.attributes = self.item().members()
        return found

    def item(self) -> RObject:
        return self._item(self._integer())


def read_objects(path: Path, encoding: str | None) -> tuple[RObject, bool]:
    """What was saved, a workspace being a named list, and whether the encoding of any text had to be guessed."""
    try:
        parser = _Parser(path, encoding)
        return parser.item(), parser.has_guessed_encoding
    except SourceError:
        raise
    except RecursionError:
        raise SourceError("its R objects are nested too deeply. Save the table alone, with saveRDS.") from None
    except (*DAMAGED, struct.error, ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise SourceError("it cannot be read as an R file. It is cut short or damaged: get it again.") from None
