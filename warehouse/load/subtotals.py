"""Totals that read like any other row of a logbook, because there is no id or no date for them to lack."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import Batch, as_text, is_typed, mask
from warehouse.load.mapping import Field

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


class SubtotalWatch:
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
