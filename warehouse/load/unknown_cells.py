"""A spreadsheet's cells that have no value: errors, formulas with no saved value, and parts of a merged catch.

Each is not known, so is never taken as no catch. However many there are, they say nothing against the mapping, and do
not stop a load.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.findings import Finding, Technical, caution
from warehouse.load.doubts import about
from warehouse.load.formats import limits
from warehouse.load.formats.cells import (
    MERGED,
    UNCALCULATED,
    Batch,
    as_mixed,
    as_text,
    is_typed,
    mask,
    mixed,
    why_unknown,
)
from warehouse.load.mapping import Field
from warehouse.load.rejects import Reject
from warehouse.load.tables import EFFORTS
from warehouse.load.values.casting import Typed

SUMMED = ("catch_kg", "catch_count", "catch_t", "green_weight_kg")  # a copy on each merged row would multiply these
ERROR_TEXTS = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
RECALCULATE = "Open the workbook in a spreadsheet, recalculate it and save it."
# By cause: the finding's kind, what the cell holds, and the remedy. Any other cause is an error.
ERROR = "error_cells", "an error", ""
CAUSES = {
    UNCALCULATED: ("uncalculated_formulas", "a formula with no saved value", RECALCULATE),
    MERGED: ("merged_catches", "part of a merged catch, which is all given to its first row", "Give each row its own."),
}


def _with_errors(column: pa.Array, errors: set[str]) -> pa.Array:
    texts = as_text(column)
    if not any(pc.starts_with(texts, first).true_count for first in "# "):  # which is quicker than trimming
        return column
    texts, numbers, moments, offsets, reasons = as_mixed(column).flatten()
    is_error = pc.is_in(texts, pa.array(errors, pa.string()))
    if not is_error.true_count:
        return column
    return mixed(
        pc.if_else(is_error, "", texts), numbers, moments, offsets, reasons=pc.if_else(is_error, texts, reasons)
    )


def with_text_errors(batch: Batch, fields: Sequence[Field]) -> Batch:
    """The batch with each error that was saved as text, as in a CSV file, made into a workbook's error cell.

    One that `missing` declares stays as it is. So does #N/A outside a catch, where it is a usual missing value.
    """
    columns = list(batch.columns)
    for field in fields:
        errors = ERROR_TEXTS - set(field.missing)
        if field.column.name not in SUMMED:
            errors -= {"#N/A"}
        for position in field.positions:
            if not is_typed(columns[position]):
                columns[position] = _with_errors(columns[position], errors)
    return replace(batch, columns=columns)


class UnknownCells:
    def __init__(self, header: Sequence[str], has_event_ids: bool) -> None:
        self._header, self._has_event_ids = header, has_event_ids
        self._merged_effort: dict[str, int] = {}  # by header, the first line that repeats the effort above it
        self.rejects: list[Reject] = []
        self._lines: dict[tuple[str, tuple[str, str, str]], list[int]] = {}  # by header and cause
        self._names: dict[str, set[str]] = {}  # what each header is read as

    def see(self, batch: Batch, position: int, name: str | None, loaded: np.ndarray) -> np.ndarray:
        """Record those of one column, which we call `name`. Returns which cells they are."""
        reasons = why_unknown(batch.columns[position])
        if reasons is None or reasons.null_count == len(reasons):
            return np.zeros(len(loaded), bool)
        if name in EFFORTS and not self._has_event_ids:
            for line in batch.lines[loaded & mask(pc.equal(reasons, MERGED).fill_null(False))][:1]:
                self._merged_effort.setdefault(self._header[position], int(line))
        found = mask(reasons.is_valid() if name in SUMMED else pc.not_equal(reasons, MERGED).fill_null(False))
        for row, why in zip(np.flatnonzero(found), reasons.filter(found).to_pylist(), strict=True):
            line, cause = int(batch.lines[row]), CAUSES.get(why, ERROR)
            lines = self._lines.setdefault((self._header[position], cause), [])
            lines.append(line)
            self._names.setdefault(self._header[position], set()).add(name or "keep or skip")
            if len(lines) <= limits.UNREADABLE:
                reason = f"the cell holds {cause[1]}. {cause[2]}".rstrip(". ")
                self.rejects.append(Reject(line, why, reason, name, not loaded[row]))
        return found

    def marked(self, field: Field, cells: Typed, batch: Batch, loaded: np.ndarray) -> Typed:
        """The field's cells, with these as if they held one of the `missing` codes.

        An id or a position is not known if any of its parts is not. A date keeps the parts that come before that one.
        """
        found = np.any([self.see(batch, position, field.column.name, loaded) for position in field.positions], axis=0)
        if cells.dates or not found.any():
            return cells
        given, values = (pc.if_else(found, None, each) for each in (cells.given, cells.values))
        return replace(cells, given=given, values=values, is_declared_missing=found | cells.is_declared_missing)

    def findings(self) -> Iterator[Finding]:
        for header, line in self._merged_effort.items():
            yield caution(
                "merged_effort",
                f"column '{header}' is merged over several rows, first at line {line}. Each row is an event, and is "
                "given the whole of that effort.",
                remedy="If those rows are one event, map event_id to the columns that they share.",
            )
        for (header, (kind, holding, remedy)), lines in self._lines.items():
            finding = caution(
                kind,
                f"in column '{header}', {counted(len(lines), 'cell is', 'cells are')} taken as not known, for holding ",
                holding,
                Technical(": see raw.rejected"),
                f". The first is line {lines[0]}.",
                remedy=remedy,
            )
            # The first row of a merged catch has all of it, so even a few may be large.
            yield about(finding, sorted(self._names[header]), [] if kind == "merged_catches" else lines)
