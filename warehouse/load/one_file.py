"""Loading one file into `raw`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from warehouse.checks.stored import store_file_findings
from warehouse.checks.weighing import as_note
from warehouse.console import counted, say, tick
from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, Piece, Private, Technical, Text, caution
from warehouse.load.doubts import about, in_file
from warehouse.load.event_ids import separate_shared_ids
from warehouse.load.files import SourceFile
from warehouse.load.formats.cells import Batch, as_text, mask, trimmed_text
from warehouse.load.formats.databases.queries import query_file
from warehouse.load.formats.reader import read_cells
from warehouse.load.joining import Lookup, look_up
from warehouse.load.mapping import Field, map_fields, named_position, takes_codes, wanted_headers
from warehouse.load.raw_rows import RawRows, record_headers, remove_file
from warehouse.load.rejects import REJECTED, Reject, Rejects
from warehouse.load.stray_rows import StrayRows, SubtotalWatch
from warehouse.load.tables import CATCH, EFFORT, SOURCE_TABLES
from warehouse.load.unknown_cells import UnknownCells, with_text_errors
from warehouse.load.unmatched_values import UNMATCHED, UnmatchedValues
from warehouse.load.values.casting import Caster, Typed, why_unreadable
from warehouse.load.values.missing import matches
from warehouse.load.values.stated_units import in_stated_units, stated_unit_findings
from warehouse.load.values.units import unit_findings
from warehouse.load.wide_catches import WideCatches
from warehouse.settings.survey import EVERY
from warehouse.store.inserting import insert_rows

NOT_DATA = "the row is a note, a total or a repeated header"
OF_READING = ("like_sheets_passed_over", "labelled_values", "unmatched_join")  # these too go with a file's models


@dataclass(frozen=True)
class _Condition:
    """One header of a source's `keep` or `skip`."""

    setting: str  # keep or skip
    name: str  # as in keep.Valid
    position: int
    values: list[str]


def _missing_setting(name: str) -> str:
    return "missing" if name == EVERY else f"missing.{name}"


class _Plan:
    """How one file is to be read, as far as its header shows."""

    def __init__(self, file: SourceFile) -> None:
        source, wanted = file.source, wanted_headers(file.source)
        if source.query:
            own = file.cells or query_file(file.path, source.query)
        else:
            own = read_cells(file, source, source.table, wanted)
        self.file, self.cells = file, own
        self.own_width = len(own.header)  # the columns after these are joined ones
        self.lookups: list[Lookup] = []
        for join, files in zip(source.join, file.joined, strict=True):
            self.cells, lookup = look_up(self.cells, join, files, source.table, wanted)
            self.lookups.append(lookup)
        self.conditions = [
            _Condition(setting, f"{setting}.{header}", named_position(self.cells, header, setting), values)
            for setting, by_header in (("keep", source.keep), ("skip", source.skip))
            for header, values in by_header.items()
        ]
        self.fields = in_stated_units(source, map_fields(source, self.cells), self.cells.units)
        self.strays = StrayRows(own, self.fields)
        self.caster = Caster(source, self.fields, own.decimal_hint, own.epoch, [each.origin for each in self.lookups])

    def left_out_by(self, condition: _Condition, batch: Batch) -> np.ndarray:
        """Which rows one header of `keep` or `skip` leaves out."""
        mark = self.caster.mark_at(condition.position)
        found = matches(batch.columns[condition.position], condition.values, has_wild_cards=True, mark=mark)
        return found if condition.setting == "skip" else ~found


class _Pass:
    """One reading of a file, from its first row to its last."""

    def __init__(self, con: DuckDBPyConnection, plan: _Plan, file_id: int) -> None:
        self.plan, self.table = plan, SOURCE_TABLES[plan.file.source.table]
        self.rows, self.catches = RawRows(con, plan.file, file_id), WideCatches(plan.file.source)
        self.rejects = Rejects(forgiven={field.header for field in plan.fields if field.is_unasked})
        self.unknown = UnknownCells(plan.cells.header, any(f.column.name == "event_id" for f in plan.fields))
        watched = plan.cells.header[: plan.own_width] if self.table is EFFORT else []
        self.subtotals = SubtotalWatch(watched, plan.fields)
        self.left_out: Counter[str] = Counter()  # by keep and skip
        # What was noticed of some rows, by the finding's kind and words: their lines, batch by batch.
        self._remarks: dict[tuple[str, Text], list[np.ndarray]] = {}
        self._unwanted: set[str] = set()  # some of the values that `keep` left out
        codes = {_missing_setting(name): values for name, values in plan.file.source.missing.items()}
        self.unmatched = UnmatchedValues({each.name: each.values for each in plan.conditions} | codes)
        for batch in plan.cells.batches():
            for row in batch.bad_rows:
                plan.strays.check_misfit(row)
                self.rejects.add(None, Reject(row.line, row.text, row.reason))
            if len(batch.lines):
                self._load(batch)
                tick(f"{self.rejects.rows_loaded:,} rows")
            self.rows.write(only_if_many=True)
        self.rows.write()
        self.unmatched.see(_missing_setting(EVERY), pa.array(plan.caster.codes_found, pa.string()))

    def _remark(self, lines: np.ndarray, kind: str, *text: Piece) -> None:
        if len(lines):
            self._remarks.setdefault((kind, text), []).append(lines)

    def _load(self, batch: Batch) -> None:
        unmatched = []
        for lookup in self.plan.lookups:
            batch, no_match = lookup.extend(batch)
            unmatched.append(batch.lines[no_match])
            if no_match.any() and self.plan.conditions:
                self._remark_lost_to_join(batch.only(no_match), lookup)
        self._look_for_values(batch)
        batch = with_text_errors(self._selected(batch), self.plan.fields)
        if not len(batch.lines):
            return
        typed = {field: self.plan.caster.read(field, batch) for field in self.plan.fields}
        keep = self._placeable_rows(batch, typed, self._data_rows(batch, typed))
        for lookup, lines in zip(self.plan.lookups, unmatched, strict=True):
            remark = "no match in ", Private(lookup.origin.label, "a joined file"), ", so none of its values"
            self._remark(np.intersect1d(lines, batch.lines[keep]), "unmatched_join", *remark)
        typed = {field: self.unknown.marked(field, cells, batch, keep) for field, cells in typed.items()}
        self._record_unreadable(batch, typed, keep)
        self.subtotals.see(batch, keep)
        own = self._own_columns(batch, typed, keep)
        self.rows.add(self.table.name, own, batch.lines, keep)
        self.rejects.rows_loaded += int(keep.sum())
        self.rejects.last_line_loaded = int(batch.lines[keep].max(initial=self.rejects.last_line_loaded))
        if self.plan.file.source.wide_species:
            self.rows.add_wide_catches(self.catches.of(typed, keep, batch.lines), own, batch.lines)

    def _remark_lost_to_join(self, unmatched: Batch, lookup: Lookup) -> None:
        """Rows with no match that `keep` or `skip` will leave out only because their joined cells are empty."""
        lost, unwanted = np.zeros((2, len(unmatched.lines)), bool)
        for condition in self.plan.conditions:
            if condition.position in lookup.origin.columns:
                lost |= self.plan.left_out_by(condition, unmatched)
            elif condition.position < len(unmatched.columns):
                unwanted |= self.plan.left_out_by(condition, unmatched)
        lost &= ~unwanted
        lost &= ~(self.plan.strays.headers(unmatched, lost) | self.plan.strays.notes(unmatched, lost, []))
        remark = (
            "no match in ",
            Private(lookup.origin.label, "a joined file"),
            Technical(", so nothing that `keep` or `skip` allows", ", so nothing by which to choose them"),
        )
        self._remark(unmatched.lines[lost], "unmatched_join", *remark)

    def _look_for_values(self, batch: Batch) -> None:
        """Those of `keep`, `skip` and `missing` by column, in every row, even one that is then left out."""
        for condition in self.plan.conditions:
            mark = self.plan.caster.mark_at(condition.position)
            self.unmatched.see(condition.name, batch.columns[condition.position], mark)
        for name in self.plan.file.source.missing.keys() - {EVERY}:
            for position in {i for field in self.plan.fields if takes_codes(field, name) for i in field.positions}:
                self.unmatched.see(_missing_setting(name), batch.columns[position])

    def _filled(self, batch: Batch, which: np.ndarray) -> tuple[np.ndarray, pa.Array]:
        """The lines and the texts of these rows, but for any that are blank."""
        cells = [trimmed_text(column.filter(which)) for column in batch.columns[: self.plan.own_width]]
        filled = mask(reduce(pc.or_, (pc.not_equal(column, "") for column in cells)))
        return batch.lines[which][filled], pc.binary_join_element_wise(*cells, ",").filter(filled)

    def _skip(self, batch: Batch, which: np.ndarray, reason: str) -> int:
        """Record these rows as skipped. Returns how many were not blank."""
        lines, _ = self._filled(batch, which)
        self.rows.add_skipped(lines, reason)
        self.rejects.rows_skipped += len(lines)
        return len(lines)

    def _selected(self, batch: Batch) -> Batch:
        """The rows that `keep` and `skip` leave. The others are never cast, so cannot sway a column's conventions."""
        for condition in self.plan.conditions:
            out = self.plan.left_out_by(condition, batch)
            self.unknown.see(batch, condition.position, None, ~out)
            if out.any():
                self.plan.strays.headers(batch, out)
                self.left_out[condition.name] += self._skip(batch, out, condition.name)
                if condition.setting == "keep" and len(self._unwanted) < 12:
                    unwanted = as_text(batch.columns[condition.position].filter(out))
                    self._unwanted.update(unwanted.unique()[:12].to_pylist())
                batch = batch.only(~out)
        return batch

    def _set_aside(self, batch: Batch, which: np.ndarray, header: str | None, reason: str, column: str | None) -> None:
        """Record these rows as rejected."""
        lines, rows = self._filled(batch, which)
        for line, row in zip(lines, rows.to_pylist(), strict=True):
            self.rejects.add(header, Reject(int(line), row, reason, column))

    def _data_rows(self, batch: Batch, typed: dict[Field, Typed]) -> np.ndarray:
        """Which rows are data. A stray one lacks a value that the table needs, or has text where a number should be."""
        read = {field: cells for field, cells in typed.items() if field.positions}
        needed = [cells for field, cells in read.items() if not field.species and self.table.needs(field.column)]
        none = np.zeros(len(batch.lines), bool)
        lacking = reduce(np.logical_or, (cells.lacking | cells.unreadable for cells in needed), none)
        if not needed:
            lacking = reduce(np.logical_and, (cells.lacking for cells in read.values()), ~none)
        has_quantities = any(field.column.type not in ("id", "code", "text") for field in read)
        odd = reduce(np.logical_or, (cells.unreadable for cells in read.values()), lacking) if has_quantities else ~none
        texts = [batch.columns[i] for field, cells in read.items() if cells.dates for i in field.positions]
        stray = self.plan.strays.headers(batch, odd)
        stray |= self.plan.strays.notes(batch, lacking, [*texts, *(cells.given for cells in needed)])
        self._set_aside(batch, stray, None, NOT_DATA, None)
        return ~stray

    def _placeable_rows(self, batch: Batch, typed: dict[Field, Typed], keep: np.ndarray) -> np.ndarray:
        """Which of the rows have all their keys. The others are set aside."""
        for field, cells in typed.items():
            if field.column.name == self.table.skipped_without:
                empty = keep & mask(cells.given.is_null())
                self._skip(batch, empty, f"no {field.column.name}")
                keep = keep & ~empty
        for field, cells in typed.items():
            if field.column.key and cells.values.null_count:
                name, unreadable = field.column.name, keep & cells.unreadable
                missing = keep & cells.lacking & ~unreadable
                if name == "event_id" and self.plan.file.has_every_catch:  # then a dated row can do without one
                    missing &= np.all(
                        [c.lacking for f, c in typed.items() if f.column.name in EFFORT.one_of[0]], axis=0
                    )
                self._set_aside(batch, missing, field.header, f"{name} is missing", name)
                if unreadable.any():
                    reason = why_unreadable(field, "").replace("this", name, 1)
                    self._set_aside(batch, unreadable, field.header, reason, name)
                keep = keep & ~missing & ~unreadable
        return keep

    def _record_unreadable(self, batch: Batch, typed: dict[Field, Typed], keep: np.ndarray) -> None:
        for field, cells in typed.items():
            self.rejects.values_seen[field.header] += len(cells.given) - cells.given.null_count
            is_joined = any(position >= self.plan.own_width for position in field.positions)
            rows = self.rejects.room(field.header, np.flatnonzero(keep & cells.unreadable))
            for i, text in zip(rows, cells.quoted(rows), strict=True):
                reason = why_unreadable(field, text) + (" (from a joined file)" if is_joined else "")
                self.rejects.add(field.header, Reject(int(batch.lines[i]), text, reason, field.column.name, False))

    def _row_ids(self, batch: Batch) -> pa.Array:
        row_names = self.plan.cells.row_names
        names = row_names(batch.lines) if row_names else pa.array(batch.lines).cast(pa.string())
        return pc.binary_join_element_wise(self.plan.file.row_prefix, names, "")

    def _own_columns(self, batch: Batch, typed: dict[Field, Typed], keep: np.ndarray) -> dict[str, pa.Array]:
        fields = {field.column.name: field for field in typed if not field.species}
        own = {name: typed[field].values for name, field in fields.items()}
        if self.table is not EFFORT:
            if "date" in fields and (dates := typed[fields["date"]].dates):
                own["year"] = pc.coalesce(own.get("year", dates.years), dates.years)
            return own
        if "event_id" not in own:
            own["event_id"] = self._row_ids(batch)
        elif own["event_id"].null_count:
            lines = batch.lines[keep & typed[fields["event_id"]].lacking]
            self._remark(
                lines, "missing_event_ids", "no ", Technical("event_id", "id"), ", so one made of the file and line"
            )
            own["event_id"] = pc.coalesce(own["event_id"], self._row_ids(batch))
        if "start_time" in fields and (dates := typed[fields["start_time"]].dates):
            own["start_calendar_year"] = dates.years
            own["month"] = pc.coalesce(own.get("month", dates.months), dates.months)
        for end in ("start", "end"):
            if f"{end}_time" in fields and (offsets := typed[fields[f"{end}_time"]].offsets_h) is not None:
                own[f"{end}_utc_offset_h"] = offsets
        if "start_utc_offset_h" in own and "start_longitude" in own:
            self.plan.caster.zones.see_positions(own["start_utc_offset_h"], own["start_longitude"])
        if "start_time" in fields and "end_time" in fields and (ends := typed[fields["end_time"]].dates):
            end_date = fields["end_time"].positions[:-1]
            if end_date == fields["start_time"].positions[: len(end_date)]:
                is_next_day = mask(pc.less(own["end_time"], own["start_time"]).fill_null(False)) & ends.has_time
                own["end_time"] = pc.if_else(is_next_day, pc.add(own["end_time"], timedelta(days=1)), own["end_time"])
                remark = "an end earlier in the day than the start, taken as the next day"
                self._remark(batch.lines[keep & is_next_day], "end_on_next_day", remark)
        return own

    def findings(self) -> Iterator[Finding]:
        """What was noticed of the rows as they were read."""
        if rejects := self.rejects.all:
            rows, first = sum(reject.is_row_set_aside for reject in rejects), rejects[0]
            amounts = (counted(n, kind) for n, kind in ((rows, "row"), (len(rejects) - rows, "value")) if n)
            finding = caution(
                "unreadable_rows",
                f"{' and '.join(amounts)} could not be read",
                Technical(": see raw.rejected"),
                f". The first is line {first.source_line}",
                Private(f", '{first.value[:60]}'"),
                Technical(f": {first.reason}"),
                ".",
            )
            of_data = [reject for reject in rejects if reject.reason != NOT_DATA]
            are_values = not any(reject.is_row_set_aside for reject in of_data)
            columns = sorted({str(reject.column_name) for reject in of_data}) if are_values else []
            lines = [] if self.rejects.overflow.total() else [reject.source_line for reject in of_data]
            yield as_note(about(finding, columns, lines), not of_data)
        if self.left_out and not self.rejects.rows_loaded:
            seen = f" The rows that keep left out hold: {listing(sorted(self._unwanted))}." if self._unwanted else ""
            yield caution(
                "no_rows",
                "no row is left after ",
                Technical(listing(self.left_out), "selection"),
                ".",
                Private(seen, is_technical=True),
            )
        for (kind, text), batches in self._remarks.items():
            noticed = np.concatenate(batches)
            count = counted(len(noticed), "row has", "rows have")
            finding = caution(kind, f"{count} ", *text, f". The first is line {noticed[0]}.")
            yield about(finding, ["end_time"] if kind == "end_on_next_day" else [], noticed)
        yield from self.catches.findings()
        yield from self.subtotals.findings(self.rejects.rows_loaded)


def load_file(con: DuckDBPyConnection, file: SourceFile, file_id: int) -> tuple[int, list[Finding]]:
    """Load a file's rows, and record what was doubtful. Returns the number of rows loaded, and the findings."""
    source = file.source
    try:
        plan = _Plan(file)
        reading = _Pass(con, plan, file_id)
        if plan.caster.reconsider(reading.rejects):
            remove_file(con, file_id)
            reading = _Pass(con, plan, file_id)
        reading.rejects.check(cause=" ".join(f"Also, {each.sentence()}" for each in reading.unknown.findings()))
    except (SourceError, OSError, pa.ArrowException) as error:
        raise SourceError(f"{file.label}: {error}") from None
    origin = {"file_id": file_id, "source_table": source.table, "source_file": file.label}
    insert_rows(con, REJECTED, (origin | asdict(reject) for reject in (*reading.rejects.all, *reading.unknown.rejects)))
    insert_rows(con, UNMATCHED, reading.unmatched.rows(file_id))
    record_headers(con, file, file_id, plan.fields)
    for setting, count in reading.left_out.items():
        say(f"  {counted(count, 'row')} left out by {setting}: see raw.skipped")
    tables = {source.table, CATCH.name} if source.catch_columns else {source.table}
    has_ids = any(field.column.name == "event_id" for field in plan.fields)
    unstated = [field for field in plan.fields if field.header not in plan.cells.units]
    of_units, of_values = list(unit_findings(con, file_id, tables, source, unstated)), list(plan.caster.findings())
    of_units += stated_unit_findings(source, plan.fields, plan.cells.units)
    of_values += reading.unknown.findings()
    of_rows = [*plan.cells.notes, *reading.findings()]
    of_rows += separate_shared_ids(con, file_id) if has_ids and file.has_every_catch else ()
    carried = [*(finding for finding in of_rows if finding.kind in OF_READING), *of_units, *of_values]
    others = [finding for finding in of_rows if finding.kind not in OF_READING]
    findings = []
    for found, goes_with_models in ((carried, True), (others, False)):
        own = [in_file(finding, file.label, source.table) for finding in found]
        store_file_findings(con, file_id, own, goes_with_models)
        findings += [finding.prefixed(Private(file.label, "A file"), ": ") for finding in own]
    return reading.rejects.rows_loaded, findings
