"""Identifiers from text, undoing what spreadsheets, pandas and R do to those that look like numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from unicodedata import normalize

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.load.formats.cells import by_distinct

PART_MARK = "|"


def composed(texts: pa.Array) -> pa.Array:
    """A macron may be saved as part of its letter or after it. Either way it is one name."""
    if texts.buffers()[2].to_pybytes().isascii():
        return texts
    return by_distinct(texts, partial(normalize, "NFC"), pa.string())


def without_padding(ids: pa.Array) -> pa.Array:
    """007 as 7, since one file may have kept the zeros that another lost."""
    return pc.replace_substring_regex(ids, r"^0+(\d+)$", r"\1")


def joined(parts: Sequence[pa.Array]) -> pa.Array:
    """One id from several, which is null if any is. Different parts never give the same id."""
    plain = [pc.replace_substring_regex(without_padding(part), r"([\\|])", r"\\\1") for part in parts]
    return pc.binary_join_element_wise(*plain, PART_MARK)


class IdReader:
    """Reads one column, in which 123.0, 12,345, 1e+05 and ="007" are the ids 123, 12345, 100000 and 007."""

    def __init__(self) -> None:
        self._point_groups_digits = False
        self._has_round_thousands = False  # as 3.000, which may be three or three thousand
        self._has_other_thousands = False  # as 2.999, beside which 3.000 is not three

    def __call__(self, texts: pa.Array) -> pa.Array:
        texts = composed(texts)
        data = texts.buffers()[2].to_pybytes()
        return by_distinct(texts, self._parse, pa.string()) if any(sign in data for sign in b".,+=") else texts

    def _parse(self, text: str) -> str | None:
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
            return text.replace(",", "")
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
            self._has_round_thousands |= text.endswith("000")
            self._has_other_thousands |= not text.endswith("000")
            if self._point_groups_digits:
                return text
        if match := re.fullmatch(r'(-?\d+)[.,]0+|="(.*)"', text):
            return match[1] or match[2]
        if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d\d", text):
            # A spreadsheet's capital E comes with the last digits rounded away, so the id is lost.
            return str(int(Decimal(text.replace(",", ".")))) if "e" in text else None
        return text

    def reconsider(self) -> bool:
        """True if the column must be read again."""
        self._point_groups_digits = self._has_round_thousands and self._has_other_thousands
        return self._point_groups_digits
