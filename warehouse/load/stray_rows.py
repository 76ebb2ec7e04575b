"""Rows that are not data: blank ones, totals, notes, and the headers of files that were joined end to end."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import BadRow, Batch, Cells, as_text, header_key, is_typed, mask, trimmed_text
from warehouse.load.mapping import Field

TOTAL = r"(?i)^((grand |sub-?)?totals?\b|sum\b)"
COMMENT = r"^#(\D|$)"  # whereas #12 is an id
WORDS = ("total", "totals", "subtotal", "sub-total", "sub total", "grand total")
SPELLINGS = pa.array(
    [
        case(word) + end
        for word in WORDS
        for case in (str, str.upper, str.title, str.capitalize)
        for end in ("", ":", " ")
    ]
)
LABELS = ("vessel_id", "trip_id", "stat_area", "method", "target_species")  # `check_raw` looks at these, in any file


class StrayRows:
    """`cells` is the file's own, before any join. Each test looks only at the rows that are already in doubt."""

    def __init__(self, cells: Cells, fields: Sequence[Field], also_used: Iterable[int] = ()) -> None:
        self._header, self._keys = cells.header, [header_key(name) for name in cells.header]
        self._used = sorted({*also_used, *(i for field in fields for i in field.positions if i < len(cells.header))})
        self._names = set(filter(None, self._keys))
        self._enough = max(min(2, len(self._names)), (len(self._names) + 1) // 2)  # names that make a row a header

    def _changed_layout(self, line: int, names: Sequence[str]) -> SourceError:
        return SourceError(
            f"line {line} is a second header, whose columns ({listing(names, 30)}) are not those of the first "
            f"({listing(self._header, 30)}). The rows below it would be misread. Load the files that were joined "
            "here, with a glob: each is read by its own header."
        )

    def check_misfit(self, row: BadRow) -> None:
        """A row of the wrong width may be the header of a wider or narrower table."""
        names = [name.strip('" \ufeff') for name in re.split(r"[,;|\t]", row.text)]
        keys = [key for key in map(header_key, names) if key]
        if len(self._names.intersection(keys)) >= max(2, self._enough) and keys != list(filter(None, self._keys)):
            raise self._changed_layout(row.line, names)

    def headers(self, batch: Batch, doubtful: np.ndarray) -> np.ndarray:
        """The rows that repeat the header. It is an error if one moves a column that is read."""
        rows, found = np.flatnonzero(doubtful), np.zeros(len(doubtful), bool)
        named = np.zeros(len(rows), bool)
        for position in self._used:
            encoded = as_text(batch.columns[position].take(rows)).dictionary_encode()
            keys = pc.replace_substring_regex(pc.utf8_lower(encoded.dictionary), '[\\s_"\ufeff]', "")
            named |= mask(pc.is_in(keys, pa.array(self._names, pa.string())).take(encoded.indices))
        for row in rows[named]:
            names = [
                as_text(column[row : row + 1])[0].as_py().strip('" \ufeff')
                for column in batch.columns[: len(self._keys)]
            ]
            keys = list(map(header_key, names))
            if len(self._names.intersection(keys)) >= min(self._enough, max(2, len(self._used))):
                if any(keys[i] != self._keys[i] for i in self._used):
                    raise self._changed_layout(int(batch.lines[row]), names)
                found[row] = True
        return found

    def notes(self, batch: Batch, doubtful: np.ndarray, needed: Sequence[pa.Array]) -> np.ndarray:
        """Blank rows, totals and footnotes, padded to the full width. `needed` are the cells that place a row."""
        rows, found = np.flatnonzero(doubtful), np.zeros(len(doubtful), bool)
        first, *rest = (trimmed_text(cells.take(rows)) for cells in batch.columns[: len(self._keys)])
        is_alone = reduce(np.logical_and, (mask(pc.equal(cells, "")) for cells in rest), np.ones(len(rows), bool))
        is_note = mask(pc.match_substring_regex(first, r"\pL")) & (len(self._used) > 1)
        is_total = [
            mask(pc.match_substring_regex(cells, TOTAL))
            for cells in (first, *(as_text(cells.take(rows)) for cells in needed))
        ]
        found[rows] = is_alone & (is_note | mask(pc.equal(first, "")))
        found[rows] |= mask(pc.match_substring_regex(first, COMMENT)) | np.any(is_total, axis=0)
        return found


class SubtotalWatch:
    """Looks for totals that read like any other row of a logbook, since they have no id or date to lack."""

    def __init__(self, header: Sequence[str], fields: Sequence[Field]) -> None:
        read = {field.column.name for field in fields if field.positions}
        has_id_and_date = "event_id" in read and not read.isdisjoint(("start_time", "fishing_year"))
        labels = {field.positions[0] for field in fields if field.column.name in LABELS and len(field.positions) == 1}
        self._headers = {} if has_id_and_date else {i: name for i, name in enumerate(header) if i not in labels}
        self._found: dict[tuple[str, str], tuple[int, int]] = {}  # by header and word: the first line, and how many

    def see(self, batch: Batch, loaded: np.ndarray) -> None:
        for position, header in self._headers.items():
            if is_typed(batch.columns[position]):
                continue
            cells = as_text(batch.columns[position])
            for row in np.flatnonzero(mask(pc.is_in(cells, SPELLINGS)) & loaded):
                key = header, cells[row].as_py().strip()
                line, count = self._found.get(key, (int(batch.lines[row]), 0))
                self._found[key] = line, count + 1

    def findings(self, rows_loaded: int) -> Iterator[Finding]:
        for (header, word), (line, count) in self._found.items():
            if count <= rows_loaded / 2:  # a word in most rows describes the data
                yield caution(
                    "subtotal_rows",
                    f"column '{header}' has '{word}' in {counted(count, 'row')} from line {line}.",
                    remedy="If they sum other rows, leave them out with "
                    f'skip = {{ {json.dumps(header, ensure_ascii=False)} = "{word}" }}.',
                )
