"""Cells that mean 'not known': those that always do, those that a source declares, and those that seem to."""

import re
from collections.abc import Iterable, Iterator
from math import inf

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.findings import Finding, Private, caution
from warehouse.load.formats.cells import as_text, mask
from warehouse.load.mapping import Field
from warehouse.load.tables import USUAL_CODES, stands_apart

MISSING = pa.array(["", "NA", "NULL", "[NULL]", "null", "Null", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "\\N"])
# These could be somebody's code, so mean missing only where a number or a date is expected.
MISSING_QUANTITY = pa.concat_arrays([MISSING, pa.array(["-", "--", "–", "—", ".", "?", "na", "None", "none", "NAN"])])

NO_POSITION = 999.9  # New Zealand's extracts write this, and staging removes it


def without_missing(texts: pa.Array, type: str) -> pa.Array:
    trimmed = pc.utf8_trim_whitespace(texts)
    missing = pc.is_in(trimmed, MISSING if type in ("id", "code", "text") else MISSING_QUANTITY)
    return pc.if_else(missing, None, trimmed) if missing.true_count else trimmed


def _pattern(value: str, has_wild_cards: bool) -> str:
    """-999 may be saved as -999.00. But `keep` and `skip` choose by labels, and area 27.1 is not area 27.10."""
    number = re.fullmatch(r"(-?\d+)(?:\.(\d*?)0*)?", value, re.ASCII)
    if number and has_wild_cards and number[2]:
        return value.replace(".", "[.,]")
    if number:
        return number[1].replace("-", "[-−]") + (f"[.,]{number[2]}0*" if number[2] else "(?:[.,]0*)?")
    pieces = value.split("*") if has_wild_cards else [value]
    return ".*".join(re.sub(r"([!-/:-@\[-^`{-~])", r"\\\1", piece) for piece in pieces)


def matches(cells: pa.Array, values: Iterable[str], has_wild_cards: bool = False) -> np.ndarray:
    """Which cells hold one of these values, whatever their case or the spaces round them."""
    patterns = [_pattern(value.strip(), has_wild_cards) for value in values]
    if not patterns:
        return np.zeros(len(cells), bool)
    return mask(pc.match_substring_regex(as_text(cells), rf"(?is)^\s*(?:{'|'.join(patterns)})\s*$"))


class CodeWatch:
    """Looks at one column's numbers for a code such as -999 that has not been declared."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._low, self._high = inf, -inf  # of the other values
        self._found: dict[float, tuple[int, int]] = {}  # each code's first line and count

    def see(self, values: pa.Array, lines: np.ndarray) -> None:
        """A code that stands apart is among the extremes, so most batches need no more than those."""
        low, high = pc.min_max(values).as_py().values()
        if low in USUAL_CODES or high in USUAL_CODES:
            numbers = values.to_numpy(zero_copy_only=False)
            is_code = np.isin(numbers, list(USUAL_CODES))
            for code, first, count in zip(*np.unique(numbers[is_code], True, return_counts=True), strict=True):
                line, before = self._found.get(code, (lines[is_code][first], 0))
                self._found[code] = line, before + count
            low, high = pc.min_max(values.filter(~is_code)).as_py().values()
        if low is not None:
            self._low, self._high = min(self._low, low), max(self._high, high)

    def _stands_apart(self, code: float) -> bool:
        name = self._field.column.name
        is_usual_position = code == NO_POSITION and name.startswith(("start_l", "end_l"))
        return not is_usual_position and stands_apart(code, self._low, self._high, name)

    def findings(self) -> Iterator[Finding]:
        """One, if any of the codes that were seen stands far from the other values."""
        codes = sorted(code for code in self._found if self._stands_apart(code))
        if codes:
            name, shown = self._field.species or self._field.column.name, ", ".join(f"{code:.10g}" for code in codes)
            count, line = sum(self._found[code][1] for code in codes), min(self._found[code][0] for code in codes)
            has_others = self._low <= self._high
            others = f", where the other values run from {self._low:g} to {self._high:g}" if has_others else ""
            key = name if re.fullmatch(r"\w+", name, re.ASCII) else f'"{name}"'
            yield caution(
                "undeclared_missing_code",
                f"column '{self._field.header}' has {shown} in {counted(count, 'row')} from line {line}",
                Private(others),  # the least and greatest values are those of single rows
                ".",
                remedy=f"If that means not known, set missing = {{ {key} = [{shown}] }}.",
            )
