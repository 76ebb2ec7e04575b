"""Cells that mean 'not known': those that always do, those that a source declares, and those that seem to."""

import re
from collections.abc import Collection, Iterator
from math import inf

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.findings import Finding, Private, caution
from warehouse.load.doubts import about, name_of
from warehouse.load.formats.cells import DECLARED_MISSING, as_text, is_typed, mask, typed_numbers
from warehouse.load.mapping import Field
from warehouse.load.tables import is_position

MISSING = pa.array(
    ["", "NA", "NULL", "[NULL]", "null", "Null", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "\\N", DECLARED_MISSING]
)
# These could be somebody's code, so mean missing only where a number or a date is expected.
MISSING_QUANTITY = pa.concat_arrays([MISSING, pa.array(["-", "--", "–", "—", ".", "?", "na", "None", "none", "NAN"])])

SPACES = " '\u00a0\u202f\u2019"  # these set off thousands, whatever the decimal mark
NO_POSITION = 999.9  # New Zealand's extracts write this, and staging removes it
# Numbers that files use to mean 'not known'.
NINES = [99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 99_999.9, 999_999, 9_999_999]
USUAL_CODES = {*NINES, *(-code for code in (9, 9.9, 9.99, 99, *NINES))}


def without_missing(texts: pa.Array, type: str) -> pa.Array:
    trimmed = pc.utf8_trim_whitespace(texts)
    missing = pc.is_in(trimmed, MISSING if type in ("id", "code", "text") else MISSING_QUANTITY)
    return pc.if_else(missing, None, trimmed) if missing.true_count else trimmed


def _number_pattern(sign: str, whole: str, fraction: str, is_label: bool, separators: str) -> str:
    """Every way to write one number: -9999 as -09999, -9,999, -9999.00 or -9.999e3. A label's 27.1 is not 27.10."""
    digits = whole.lstrip("0")
    forms = [f"0*{digits}" if digits or fraction else "0+"]
    if len(digits) > 3:
        forms.append(f"{int(digits):,}".replace(",", f"[{separators}{SPACES}]"))
    if is_label and fraction.strip("0"):
        decimals = f"[.,]{fraction}"
    else:
        fraction = fraction.rstrip("0")
        decimals = f"[.,]{fraction}0*"
        if len(separators) == 1 and 0 < len(digits) <= 3 and len(fraction) <= 3:  # then 9,000 is not 9
            zeros = [f"0{{{count}}}" for count in range(3 - len(fraction))] + [f"0{{{4 - len(fraction)},}}"]
            decimals = f"(?:[{'.,'.strip(separators)}]{fraction}0*|[{separators}]{fraction}(?:{'|'.join(zeros)}))"
        decimals = decimals if fraction else f"(?:{decimals})?"
    unsigned = f"(?:{'|'.join(forms)}){decimals}"
    if digits and not (is_label and fraction):
        first, rest = digits[0], (digits[1:] + fraction).rstrip("0")
        plus = r"\+" if is_label else r"\+?"  # a label such as 1E2 is a code
        unsigned += f"|{first}(?:[.,]{rest}0*){'' if rest else '?'}e{plus}0*{len(digits) - 1}"
    return ("[-−]" if sign == "-" else r"\+?") + f"(?:{unsigned})"


def _pattern(value: str, has_wild_cards: bool, separators: str) -> str:
    pieces = value.split("*") if has_wild_cards else [value]
    as_written = ".*".join(re.sub(r"([!-/:-@\[-^`{-~])", r"\\\1", piece) for piece in pieces)
    if separators != "." and re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", value):
        value = value.replace(",", "")
    if number := re.fullmatch(r"([-+]?)(\d+)\.?(\d*)", value, re.ASCII):
        return f"{as_written}|{_number_pattern(number[1], number[2], number[3], has_wild_cards, separators)}"
    return as_written


def matches(
    cells: pa.Array, values: Collection[str], has_wild_cards: bool = False, mark: str | None = None
) -> np.ndarray:
    """Which cells hold one of these values, whatever their case, the spaces round them, or a number's padding.

    `mark` is the decimal mark of the cells' text, if that is known. The other mark then sets off thousands.
    """
    if not values:
        return np.zeros(len(cells), bool)

    def found(separators: str) -> np.ndarray:
        patterns = "|".join(_pattern(value.strip(), has_wild_cards, separators) for value in values)
        return mask(pc.match_substring_regex(as_text(cells), rf"(?is)^\s*(?:{patterns})\s*$"))

    in_text, numbers = ".,".strip(mark or ""), typed_numbers(cells)
    if numbers is None or numbers.null_count == len(cells):
        return found(in_text)
    # A typed number's text has no separators, so its 9.999 is never 9999.
    return found("") if is_typed(cells) else np.where(mask(numbers.is_valid()), found(""), found(in_text))


def stands_apart(code: float, low: float, high: float, column: str) -> bool:
    """Whether one of the usual codes is likely to mean 'not known'. `low` and `high` bound the other values."""
    if low > high:  # there is nothing else in the column
        return code < 0 or code >= 999
    if code < 0 <= low and not is_position(column):
        return True
    nearest = min(max(code, low), high)
    return (code < 0 or code > high) and abs(code - nearest) > max(high - low, abs(nearest)) / 2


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

    def codes(self) -> list[float]:
        """Those that were seen and that stand far from the other values."""
        name = self._field.column.name
        seen = self._found.keys() - ({NO_POSITION} if name.startswith(("start_l", "end_l")) else set())
        return sorted(float(code) for code in seen if stands_apart(code, self._low, self._high, name))

    def findings(self) -> Iterator[Finding]:
        """One, if there are any such codes."""
        if codes := self.codes():
            name, shown = self._field.species or self._field.column.name, ", ".join(f"{code:.10g}" for code in codes)
            count, line = sum(self._found[code][1] for code in codes), min(self._found[code][0] for code in codes)
            has_others = self._low <= self._high
            others = f", where the other values run from {self._low:g} to {self._high:g}" if has_others else ""
            key = name if re.fullmatch(r"\w+", name, re.ASCII) else f'"{name}"'
            finding = caution(
                "undeclared_missing_code",
                f"column '{self._field.header}' has {shown} in {counted(count, 'row')} from line {line}",
                Private(others),  # the least and greatest values are those of single rows
                ".",
                remedy=f"If that means not known, set missing = {{ {key} = [{shown}] }}.",
            )
            yield about(finding, [name_of(self._field)])
