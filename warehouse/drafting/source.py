"""One `[[source]]` in the making, and the checks that the loader will read it as was meant."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.drafting.columns import Column
from warehouse.drafting.document import SourceBlock, one_or_list
from warehouse.drafting.samples import Sample
from warehouse.errors import listing
from warehouse.load.formats.cells import header_key
from warehouse.load.mapping import Field, map_fields
from warehouse.load.rejects import FEW, SHARE, Rejects
from warehouse.load.unknown_cells import UnknownCells, with_text_errors
from warehouse.load.values.casting import Caster, Typed
from warehouse.load.values.missing import CodeWatch
from warehouse.load.values.numbers import leading_mark
from warehouse.settings.section import validated
from warehouse.settings.source import Source

RECURRING = 3  # a word that stands this often in place of a number is a code, and not a slip
MOST_CODES = 100
UNCONFIRMED = "a warning stays until you confirm these by removing this line"
SHORT_ROWS = "many rows have too few fields. They are misread unless the fields that they lack are the last"
COVARIATES = {"time_of_year": "category", "unit_of_effort": "category", "skipper": "category", "temperature": "number"}
NO_DAY = re.compile(r"1899-12-3|1900-01-0[01]")  # what a spreadsheet saves with a bare time, or for no date


class SourceDraft(SourceBlock):
    def __init__(self, table: str, sample: Sample) -> None:
        super().__init__(table, "sample")  # its path is set last
        self.table, self.sample = table, sample
        self.chosen: dict[str, list[Column]] = {}  # by our name
        self.used: list[Column] = []
        self._guessed: set[str] = set()
        if sample.sheet:
            self.set("sheet", sample.sheet)
        if sample.cells.pads_rows:
            self.set("allow_short_rows", True, doubt=SHORT_ROWS)
            self.mark_guessed("catch")
        if sample.joins:
            self.set("join", one_or_list(sample.joins))
        if any("allow_short_rows" in join for join in sample.joins):
            self.mark_guessed("effort", f"in a joined file, {SHORT_ROWS}.")
        for (setting, header), (values, doubt) in sample.filters.items():
            self.set((setting, header), one_or_list(values), doubt=doubt)
            self.used += sample.all_named([header] if setting == "keep" else [])

    @property
    def free(self) -> list[Column]:
        return [column for column in self.sample.columns if column not in self.used]

    def has(self, *names: str) -> bool:
        """Whether a column has been chosen for any of these."""
        return not self.chosen.keys().isdisjoint(names)

    def one(self, name: str) -> Column | None:
        return self.chosen[name][0] if name in self.chosen else None

    def use(self, key: tuple[str, ...], columns: Sequence[Column], doubt: str = "") -> None:
        self.used += columns
        given = pc.indices_nonzero(pc.binary_join_element_wise(*(c.texts for c in columns), "").is_valid())
        parts = [c.texts[given[0].as_py()].as_py() if len(given) and columns[1:] else c.example for c in columns]
        self.set(key, one_or_list([column.header for column in columns]), ", ".join(parts), doubt)

    def map(self, name: str, *columns: Column, doubt: str = "") -> None:
        """Choose one column, or its parts, for one of ours or for a covariate."""
        self.chosen[name] = list(columns)
        if name in COVARIATES:
            self.used += columns
            self.set(("covariates", name), {"column": columns[0].header, "type": COVARIATES[name]}, columns[0].example)
        else:
            self.use(("columns", name), columns, doubt)

    def take_as_constant(self, name: str, value: str) -> None:
        """Give a column that was chosen one value in every row instead."""
        for column in self.chosen.pop(name):
            self.guesses.pop(("skip", column.header), None)
        del self.guesses["columns", name]
        self.set(("constants", name), value)

    def mark_guessed(self, what: str, why: str = "") -> None:
        self._guessed.add(what)
        self.set("guessed", sorted(self._guessed), doubt=UNCONFIRMED)
        if why:
            self.check(why)

    def _source(self) -> Source:
        return validated(Source, tomllib.loads("\n".join(self.lines()))["source"][0])

    def _ignore_namesakes(self) -> None:
        """The loader reads a header that is one of our names, even one that was found not to suit."""
        once_each = {header_key(header): header for header in self.sample.cells.header}  # or it would refuse repeats
        for field in map_fields(self._source(), replace(self.sample.cells, header=list(once_each.values()))):
            is_unasked = field.positions and not field.species and not self.has(field.column.name)
            if is_unasked and (self.sample.named(field.header) or field.column.key or self.sample.is_partial):
                self.set(("columns", field.column.name), [])

    def _settle_decimal_mark(self, fields: Sequence[Field]) -> None:
        numbers = {header for field in fields if field.column.type in ("number", "integer") for header in field.headers}
        readers = [column.number_reader for column in self.used if column.header in numbers]
        if not leading_mark(sum((reader.votes for reader in readers), Counter())):
            for text in filter(None, (reader.undecided for reader in readers)):
                if "," in text or self.sample.cells.decimal_hint is None or self.sample.mark == ",":
                    self.set("decimal", self.sample.mark, text, "the mark could be a decimal one, or set off thousands")

    def _read(self) -> dict[Field, Typed]:
        source = self._source()
        fields = map_fields(source, self.sample.cells)
        caster = Caster(source, fields, self.sample.cells.decimal_hint, self.sample.cells.epoch)
        rows, unknown = with_text_errors(self.sample.rows, fields), UnknownCells(self.sample.cells.header, True)
        typed = {field: caster.read(field, rows) for field in fields}
        if caster.reconsider(Rejects()):
            typed = {field: caster.read(field, rows) for field in fields}
        every_row = np.ones(len(rows.lines), bool)
        return {field: unknown.marked(field, cells, rows, every_row) for field, cells in typed.items()}

    def _declare_codes(self, typed: dict[Field, Typed]) -> bool:
        declared = False
        for field, cells in typed.items():
            column = self.sample.named(field.header)
            if column is None or field.column.type in ("id", "code", "text"):
                continue
            unread = Counter(cells.quoted(np.flatnonzero(cells.unreadable)))
            tolerated = min(max(FEW, SHARE * len(self.sample)), len(self.sample) * column.filled / 2)
            least = 1 if unread.total() > tolerated else RECURRING
            codes: list[object] = [text for text, times in unread.most_common(MOST_CODES) if times >= least]
            if field.column.type in ("number", "integer"):
                watch = CodeWatch(field)
                watch.see(pa.array(column.numbers), self.sample.rows.lines)
                codes += watch.codes()
            elif field.column.type == "timestamp":
                codes += [*filter(NO_DAY.match, column.distinct.to_pylist())][:MOST_CODES]
            if codes:
                self.set(("missing", column.header), codes, doubt="taken to mean not known")
                declared = True
        return declared

    def allow_blank_parts(self, columns: Sequence[Column]) -> None:
        """For the parts of an id or of a species' name, if some rows lack some of them."""
        if columns[1:] and (gappy := [column.header for column in columns if column.ids.isna().any()]):
            self.set("allow_blank_parts", True, doubt=f"a blank in {listing(gappy)} counts as one more value")

    def _skip_unnamed(self, fields: Sequence[Field]) -> None:
        """Many rows that lack their species, or an id, would stop the load."""
        allows_blanks = self._source().allow_blank_parts
        for field in (field for field in fields if field.column.key):
            columns = self.sample.all_named(field.headers)
            if allows_blanks and columns:  # then only a row that lacks every part has none
                is_unnamed = np.all([column.ids.isna() for column in columns], axis=0)
                columns = [max(columns, key=lambda column: column.filled)] if is_unnamed.any() else []
            for column in columns:
                if blanks := column.cells.filter(column.ids.isna().to_numpy()).to_pylist():
                    doubt = f"{counted(len(blanks), 'row')} with no {field.column.name}: any catch there is left out"
                    texts = sorted({text.strip() for text in blanks})
                    self.set(("skip", column.header), one_or_list(texts), doubt=doubt)

    def finish(self) -> pd.DataFrame:
        """Settle what depends on the columns chosen. Returns the sample as the loader will read it."""
        self._ignore_namesakes()
        fields = map_fields(self._source(), self.sample.cells)
        self._settle_decimal_mark(fields)
        self._skip_unnamed(fields)
        typed = self._read()
        if self._declare_codes(typed):
            typed = self._read()
        values: dict[str, pd.Series] = {}
        for field, cells in typed.items():
            if (unread := int(cells.unreadable.sum())) > max(FEW, SHARE * len(self.sample)):
                (example,) = cells.quoted(np.flatnonzero(cells.unreadable)[:1])
                self.check(f"{unread:,} values of '{field.header}' cannot be read, such as '{example}'.")
            name, column = field.species or field.column.name, cells.values.to_pandas()
            if field.species and self._source().missing_catch == "zero":
                column = column.mask(cells.given.is_null().to_pandas() & (cells.is_declared_missing == 0), 0)
            values[name] = values[name] + column if name in values else column
            if cells.dates and name == "start_time":
                values["calendar_year"], values["month"] = cells.dates.years.to_pandas(), cells.dates.months.to_pandas()
        return pd.DataFrame(values)
