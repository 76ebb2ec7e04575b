"""The catches that an effort file holds in its own rows, as rows of the catch table."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.findings import Finding, caution
from warehouse.load.doubts import MOST_LINES, about, name_of
from warehouse.load.formats.cells import mask
from warehouse.load.mapping import Field
from warehouse.load.values.casting import Typed
from warehouse.settings.source import Source


class WideCatches:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._empty_cells: Counter[Field] = Counter()
        self._empty_lines: dict[Field, list[int]] = defaultdict(list)

    def _amounts(self, cells: Typed) -> tuple[pa.Array, np.ndarray]:
        """One column's catches, null where not known, and which of them are empty cells taken as no catch."""
        if self._source.missing_catch == "unknown" or not cells.given.null_count:
            return cells.values, np.zeros(len(cells.values), bool)
        is_empty = mask(cells.given.is_null()) & np.logical_not(cells.is_declared_missing)
        return pc.if_else(is_empty, 0.0, cells.values), is_empty

    def _total(self, parts: Iterable[Typed]) -> tuple[pa.Array, list[np.ndarray]]:
        """A negative part is a code for 'not known'. It stands for the whole, so that it cannot hide in a sum."""
        amounts, empties = zip(*map(self._amounts, parts), strict=True)
        least = pc.min_element_wise(*amounts)
        return pc.if_else(pc.less(least, 0), least, reduce(pc.add, amounts)), list(empties)

    def _of_species(self, species: str, typed: Mapping[Field, Typed], keep: np.ndarray, lines: np.ndarray) -> pa.Table:
        """Its catches that are not plainly zero, each with its `row` of the batch."""
        fields = [field for field in typed if field.species == species]
        parts = {name: [f for f in fields if f.column.name == name] for name in sorted({f.column.name for f in fields})}
        totals = {name: self._total(typed[field] for field in own) for name, own in parts.items()}
        caught = np.any([mask(pc.not_equal(total, 0).fill_null(True)) for total, _ in totals.values()], axis=0)
        columns = {}
        for name, (total, empties) in totals.items():
            # Fish that were counted and not weighed, or the reverse, are no zero in the other measure.
            is_unknown = np.all(empties, axis=0) & caught
            columns[name] = pc.if_else(is_unknown, None, total)
            for field, is_empty in zip(parts[name], empties, strict=True):
                empty = lines[is_empty & keep & ~is_unknown]
                self._empty_cells[field] += len(empty)
                self._empty_lines[field] += empty[: MOST_LINES - len(self._empty_lines[field])].tolist()
        rows = np.flatnonzero(keep & caught)
        return pa.table(columns).take(rows).append_column("row", pa.array(rows))

    def of(self, typed: Mapping[Field, Typed], keep: np.ndarray, lines: np.ndarray) -> pa.Table:
        """A batch's catches, each with its `row` of the batch and its species' `place` in the source, from 1.

        They are in the order of the file, since DuckDB stores and joins them more quickly when an event's are together.
        """
        species = self._source.wide_species
        each = [self._of_species(name, typed, keep, lines) for name in species]
        numbers = np.repeat(np.arange(len(species), dtype=np.int16), [len(own) for own in each])
        catches = pa.concat_tables(each, promote_options="default").append_column("place", pa.array(numbers + 1))
        return catches.append_column("species", pa.DictionaryArray.from_arrays(numbers, species)).sort_by("row")

    def findings(self) -> Iterator[Finding]:
        for field, count in self._empty_cells.items():
            if count and "missing_catch" not in self._source.model_fields_set:
                finding = caution(
                    "empty_catch_cells",
                    f"{counted(count, 'empty cell')} in column '{field.header}' taken as no catch.",
                    remedy='If they mean that the catch is not known, set missing_catch = "unknown". '
                    'If not, set it to "zero".',
                )
                yield about(finding, [name_of(field)], self._empty_lines[field])
