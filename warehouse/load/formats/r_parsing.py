"""R's saved objects (RData and RDS) as data. The rdata package parses them, and nothing in them is run."""

import re
import struct
import warnings
from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from rdata.parser import CharFlags, RObject
from rdata.parser import RObjectType as Type
from rdata.parser._parser import get_altrep_name, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from warehouse.encoding import detect_encoding
from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.r_columns import RValue

BINARY_START = re.compile(rb"(?:RDX[23]\r?\n)?X\n")
# R's numbers for the types that rdata does not name.
PERSISTENT, PACKAGE, BASE_NAMESPACE, UNBOUND = 247, 248, 250, 252
CALL_PARTS = [type.value for type in (Type.LIST, Type.LANG, Type.ATTRLIST, Type.ATTRLANG, Type.BCREPDEF)]
TEXT_HEAD = struct.Struct(">ii")  # the flags and length of a string


class _Parser(ParserXDR):
    """rdata's parser, with the types that it lacks, our limits, and room for long columns and large workspaces."""

    def __init__(self, data: bytes, start: int) -> None:
        # Its own expansion of as.character(x) would write a missing value as "nan".
        super().__init__(data, expand_altrep=False, altrep_constructor_dict={})  # type: ignore[arg-type]
        self.file.seek(start)
        self._data, self._count = data, 0

    def _parse_array_values(self, dtype: Any, length: int) -> np.ndarray:
        values = super()._parse_array_values(dtype, length)
        if len(values) != length:
            raise EOFError
        return values

    def _next_flags(self) -> int:
        return struct.unpack_from(">i", self._data, self.file.tell())[0]

    def _strings(self) -> tuple[np.ndarray, list[bytes]]:
        """Each cell's place among the distinct strings, and those. rdata would make three objects of every cell."""
        limits.check_r_rows(count := self.parse_int())
        data, at, places = self._data, self.file.tell(), array("i")
        distinct: dict[bytes, int] = {}
        for _ in range(count):
            end = at + TEXT_HEAD.size + max(TEXT_HEAD.unpack_from(data, at)[1], 0)
            places.append(distinct.setdefault(data[at:end], len(distinct)))
            at = end
        if self.file.seek(at) > len(data):
            raise EOFError
        return np.asarray(places), list(distinct)

    def _pairs(self, references: list[RObject]) -> RObject:
        """A chain of tagged values, such as a workspace. rdata would recurse for each, and fail at a few hundred."""
        links = []
        while self._next_flags() & 0xFF == Type.LIST.value:
            info = parse_r_object_info(self.parse_int())
            attributes = self.parse_R_object(references) if info.attributes else None
            tag = self.parse_R_object(references) if info.tag else None
            links.append(RObject(info, self.parse_R_object(references), attributes, tag))
        rest = self.parse_R_object(references)
        for link in reversed(links):
            link.value, rest = (link.value, rest), link
        return rest

    def _own_type(self, references: list[RObject]) -> RObject:
        """A vector of strings, or else an object that rdata lacks, which is stepped over."""
        flags = self.parse_int()
        type = flags & 0xFF
        info = parse_r_object_info(flags if type == Type.STR.value else flags - type + Type.ANY.value)
        found = RObject(info, None, None)
        if type == Type.STR.value:
            found.value = self._strings()
        elif type == Type.RAW.value:
            self._parse_array(np.uint8)
        elif type in (PERSISTENT, PACKAGE):
            self.parse_int()
            self._strings()
        if type in (PERSISTENT, PACKAGE, Type.WEAKREF.value):
            references.append(found)
        if info.attributes:
            found.attributes = self.parse_R_object(references)
        return found

    def parse_R_object(
        self,
        reference_list: list[RObject] | None = None,
        bytecode_rep_list: list[RObject | None] | None = None,
        info_int: int | None = None,
    ) -> RObject:
        self._count += 1
        if self._count > limits.R_OBJECTS:
            raise SourceError(
                f"it holds more than the limit of {limits.R_OBJECTS:,} R objects. Save the table alone, with saveRDS."
            )
        references = [] if reference_list is None else reference_list
        if info_int == Type.BCODE.value:
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        if info_int is not None and info_int in (*CALL_PARTS, Type.BCREPREF.value):
            self._skip_call(references, info_int)
            return RObject(parse_r_object_info(Type.ANY.value), None, None)
        type = self._next_flags() & 0xFF
        if type == Type.LIST.value:
            return self._pairs(references)
        if type in (Type.STR.value, Type.RAW.value, Type.WEAKREF.value, PERSISTENT, PACKAGE, BASE_NAMESPACE, UNBOUND):
            return self._own_type(references)
        return super().parse_R_object(references)  # byte code within this object numbers its repeats afresh

    def _skip_call(self, references: list[RObject], type: int) -> None:
        """Step over a call in byte code. rdata lacks ATTRLIST, and would recurse for each argument."""
        while type in CALL_PARTS:
            if type == Type.BCREPDEF.value:
                _, type = self.parse_int(), self.parse_int()
            if type in (Type.ATTRLIST.value, Type.ATTRLANG.value):
                self.parse_R_object(references)
            self.parse_R_object(references)  # the argument's name
            self._skip_call(references, self.parse_int())
            type = self.parse_int()
        if type == Type.BCREPREF.value:
            self.parse_int()
        else:
            self.parse_R_object(references)


def _links(chain: RObject) -> Iterator[tuple[RObject | None, RObject]]:
    """The tags and values of a chain of pairs."""
    while chain.info.type is Type.LIST:
        yield chain.tag, chain.value[0]
        chain = chain.value[1]


class _Converter:
    """Makes RValues of rdata's objects. Its own converter stops at a class that it does not know, and builds code."""

    def __init__(self, encoding: str | None, native: str | None, size: int, packed: int) -> None:
        self._encoding, self._native, self._size, self._packed = encoding, native or "utf-8", size, packed
        self.has_guessed_encoding = False

    def _text(self, data: bytes, flags: int) -> str:
        # R also takes text that is marked as Latin-1 to be Windows-1252.
        marked = "utf-8" if flags & CharFlags.UTF8 else "cp1252" if flags & CharFlags.LATIN1 else None
        try:
            return data.decode(marked or self._encoding or self._native)
        except (UnicodeError, LookupError):
            match = detect_encoding(data)
            is_utf8 = match is not None and match.encoding == "utf_8"
            self.has_guessed_encoding |= not is_utf8
            return data.decode("utf-8" if is_utf8 else self._encoding or "cp1252", "replace")

    def _string(self, cell: bytes) -> str | None:
        flags, length = TEXT_HEAD.unpack_from(cell)
        if flags & 0xFF != Type.CHAR.value:
            raise ValueError
        return None if length < 0 else self._text(cell[TEXT_HEAD.size :], flags >> 12)

    def _name(self, tag: RObject | None) -> str | None:
        string = (tag.referenced_object or tag).value if tag else None
        return self._text(string.value, string.info.gp) if string else None

    def _expanded(self, about: RObject, state: RObject) -> RValue:
        """R keeps 1:n as its ends, a sorted vector in a wrapper, and as.character(x) as x until it is used."""
        name = get_altrep_name(about)
        if name in (b"compact_intseq", b"compact_realseq"):
            count, first, step = (int(value) for value in state.value)
            limits.check_r_rows(count)
            self._size += 8 * max(count, 0)
            limits.check_unpacked(self._size, self._packed, limits.R_BYTES)
            return RValue("number", first + step * np.arange(count, dtype=float))
        is_wrapped = name.startswith(b"wrap_") or name == b"deferred_string"
        return self.convert(state.value[0]) if is_wrapped else RValue("other")

    def _contents(self, saved: RObject) -> RValue:
        match saved.info.type:
            case Type.REAL:
                return RValue("number", saved.value)
            case Type.INT | Type.LGL:
                kind = "number" if saved.info.type is Type.INT else "logical"
                return RValue(kind, np.ma.filled(saved.value.astype(float), np.nan))
            case Type.STR:
                places, cells = saved.value
                return RValue("text", places, list(map(self._string, cells)))
            case Type.VEC | Type.EXPR:
                return RValue("list", list(map(self.convert, saved.value)))
            case Type.LIST:
                tags, values = zip(*_links(saved), strict=True)
                names = RValue("text", np.arange(len(tags)), list(map(self._name, tags)))
                return RValue("list", list(map(self.convert, values)), attributes={"names": names})
            case Type.ALTREP:
                return replace(self._expanded(*saved.value[:2]), attributes=self.convert(saved.value[2]).members())
        return RValue("other")

    def convert(self, saved: RObject) -> RValue:
        value = self._contents(saved)
        if saved.attributes:
            value.attributes |= self.convert(saved.attributes).members()
        return value


def parse_objects(data: bytes, packed: int, encoding: str | None) -> tuple[RValue, bool]:
    """What was saved, a workspace being a named list, and whether the encoding of any text had to be guessed.

    `data` is the unpacked file, and `packed` its size on disk.
    """
    if not (start := BINARY_START.match(data)):
        raise SourceError("this R file is not in R's usual form. Save it again in R, without ascii = TRUE.")
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of flags that mean nothing to a table
        saved = _Parser(data, start.end()).parse_all()
    converter = _Converter(encoding, saved.extra.encoding, len(data), packed)
    return converter.convert(saved.object), converter.has_guessed_encoding
