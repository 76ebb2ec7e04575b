"""What grooming did, judged by table, by year and by vessel. A small share of a table may be most of one year."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import sqrt
from operator import itemgetter
from statistics import median
from typing import Any, Self

from duckdb import DuckDBPyConnection

from warehouse.checks.few_records import acts_on_few, are_few
from warehouse.checks.rule_names import rule_name
from warehouse.checks.stored import OfFiles
from warehouse.checks.weighing import DataFinding, as_note
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Columns, Finding, Piece, Private, Technical, Text, Vessels, Years, caution, note
from warehouse.settings.grooming import Rules, switching_off

FEW_RECORDS = 5
HEAVY_SHARE = 0.1  # of a table
UNREADABLE = "unreadable"  # in int_rule_tally, in place of a rule
# These, and a project's own rules, are named only where they cost most of a year.
ASKED_FOR = ("excluded_event", "replaced")
# These rules set one column against another, and either may be the wrong one.
ALSO_IN_DOUBT = {
    "position_outside_area": ("stat_area",),
    "end_far_from_start": ("start_latitude", "start_longitude"),
    "groundrope_below_seabed": ("bottom_depth_m",),
}
WITH_UNREADABLE_VALUES = """
    select event_id from staging.stg_effort semi join raw.rejected using (source_file, source_line)
    union all select event_id from staging.stg_catch semi join raw.rejected using (source_file, source_line)
"""


def named_vessels(ids: Sequence[str]) -> Text:
    """The word "vessel" or "vessels", and then which."""
    return "vessel " if len(ids) == 1 else "vessels ", Vessels(ids)


def named_files(files: Sequence[str]) -> Private:
    """The files' names for the analyst, and their number for the public."""
    return Private(listing(files, 4), counted(len(files), "file"))


def merged_names(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Spellings that were taken to be one name, column by column."""
    spellings = con.execute(
        "select column_name, given_id, full_id from staging.stg_id_spelling where differs_in = 'case' order by all"
    )
    for column, group in groupby(spellings.fetchall(), itemgetter(0)):
        rows = list(group)
        _, given, kept = rows[0]
        finding = caution(
            "merged_names",
            f"{counted(len(rows), 'spelling')} of ",
            Columns([column]),
            " gave way to another that differs only in letter case or spaces",
            Private(f": '{given}' is now '{kept}'"),
            ".",
            remedy="staging.stg_id_spelling lists them. If case tells them apart, set name_case = false under "
            "[grooming.rules].",
        )
        yield OfFiles(DataFinding.of(finding, through=(column,)), None)


def overlaps(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Rows that a later file repeats unchanged, as when two extracts cover some of the same dates."""
    rows = con.execute(
        "select source_table, records, files from intermediate.int_table_tally where tally = 'overlap' order by 1 desc"
    )
    for table, count, files in rows.fetchall():
        text = f"a later file repeats {counted(count, f'{table} row')} of ", named_files(files), " unchanged."
        yield OfFiles(note("overlap", *text, " Each counts once."), [])


def _revised_remedy(con: DuckDBPyConnection) -> str:
    remedy = "marts.grooming_log has both values. Files follow the order of their sources, and then of their names."
    sources = con.execute("select settings from raw.source_file where source_table = 'effort'").fetchall()
    if any("replaces" in json.loads(settings) for (settings,) in sources):
        return remedy
    return f"{remedy} To drop events that the new extract has deleted, give its [[source]] `replaces`."


def revisions(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Events that a later file revised, and a note of those that a source's `replaces` dropped."""
    rows = con.execute(
        "select rule, records, years, files, revising_files from intermediate.int_table_tally "
        "where tally = 'revision' order by rule desc"
    )
    for rule, count, years, files, revising in rows.fetchall():
        where = (named_files(files) if files else "an earlier file", ", in ", Years(years or [], most=40))
        if rule == "replaced":
            dropped = Technical("`replaces` dropped", "a later extract replaced")
            yield OfFiles(note("replaced", dropped, f" {counted(count, 'record')} of ", *where, "."), [])
            continue
        finding = caution(
            "revised",
            f"a later file revises {counted(count, 'event')} of ",
            *where,
            ", and stands.",
            remedy=_revised_remedy(con),
        )
        yield OfFiles(as_note(finding, acts_on_few(con, rule)), revising or None)


def not_replaced(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Events that were kept because, with only a year or a month, they may or may not lie in a span of `replaces`."""
    rows = con.execute("select records, years, files from intermediate.int_table_tally where tally = 'not replaced'")
    for count, years, files in rows.fetchall():
        finding = caution(
            "not_replaced",
            Technical("`replaces` could not place", "a later extract could not be matched with"),
            f" {counted(count, 'record')} of ",
            named_files(files),
            " with no day, in ",
            Years(years or [], most=40),
            ". They may lie in its span, and were kept, so may count twice.",
            remedy="marts.grooming_log flags each. Make the span cover their whole year or month, or `skip` them.",
        )
        yield OfFiles(finding, files)


def _columns_in_doubt(rule: str, actions: Collection[str], columns: Collection[str]) -> tuple[str, ...]:
    """The columns through which a rule can move an index. None if it drops records, which can move any."""
    return () if "dropped" in actions or not columns else (*sorted(columns), *ALSO_IN_DOUBT.get(rule, ()))


def _weighed_by_table(con: DuckDBPyConnection, finding: Finding, rule: str, table: str) -> Finding:
    """A rule that acts on much of a table may yet miss every fishery, or all the columns that their models use."""
    if table == "landing":
        landed = con.execute("select 1 from intermediate.int_checked_fishery where uses_landings").fetchall()
        return as_note(finding, not landed)
    if table != "effort":
        return finding
    acts = con.execute("select distinct action, column_name from marts.grooming_log where rule = ?", [rule]).fetchall()
    columns = _columns_in_doubt(rule, {action for action, _ in acts}, {column for _, column in acts if column})
    return as_note(DataFinding.of(finding, through=columns, rule=rule), rule in ASKED_FOR or acts_on_few(con, rule))


def heavy_rules(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Rules that act on a large share of a table, and so have more likely met a convention than an error."""
    rows = con.execute(
        "select rule, source_table, records, out_of, column_name, files from intermediate.int_table_tally "
        "where tally = 'rule' order by records desc, rule, source_table"
    )
    for rule, table, acted, loaded, column, files in rows.fetchall():
        if acted > max(FEW_RECORDS, HEAVY_SHARE * loaded):
            finding = caution(
                "heavy_grooming",
                "the grooming rule ",
                rule_name(rule),
                f" acted on {acted:,} of {loaded:,} {table} rows",
                *((", mostly in ", Columns([column])) if column else ()),
                ".",
                remedy="Check the units, the columns and the rule's limits. marts.grooming_log has each change.",
            )
            yield OfFiles(_weighed_by_table(con, finding, rule, table), files)


@dataclass
class Ungroomed:
    """The dated rows that a fishery would have had but for grooming: effort by year and vessel, landings by year."""

    years: Counter[int] = field(default_factory=Counter)
    vessels: Counter[str] = field(default_factory=Counter)
    landings: Counter[int] = field(default_factory=Counter)

    @classmethod
    def of(cls, con: DuckDBPyConnection, fishery: str | None) -> Self:
        rows = con.execute(
            "select source_table, fishing_year, vessel_id, records from intermediate.int_ungroomed_tally "
            "where fishery is not distinct from ? and fishing_year is not null",
            [fishery],
        )
        loaded = cls()
        for table, year, vessel, records in rows.fetchall():
            (loaded.years if table == "effort" else loaded.landings)[year] += records
            if vessel is not None:
                loaded.vessels[vessel] += records
        return loaded


@dataclass
class Tally:
    """The records on which one rule acted."""

    years: Counter[int] = field(default_factory=Counter)
    vessels: Counter[str] = field(default_factory=Counter)
    dropped: Counter[int] = field(default_factory=Counter)
    actions: set[str] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)


def _tallies(con: DuckDBPyConnection, fishery: str | None, table: str) -> dict[str, Tally]:
    rows = con.execute(
        "select rule, fishing_year, vessel_id, records, dropped, actions, column_names "
        "from intermediate.int_rule_tally where fishery is not distinct from ? and source_table = ? order by rule",
        [fishery, table],
    )
    tallies: dict[str, Tally] = defaultdict(Tally)
    for rule, year, vessel, acted, dropped, actions, columns in rows.fetchall():
        tally = tallies[rule]
        tally.years[year] += acted
        tally.dropped[year] += dropped
        tally.vessels[vessel] += acted
        tally.actions.update(actions)
        tally.columns.update(columns or ())
    return tallies


def concentrated_in(acted: Mapping[Any, int], records: Mapping[Any, int]) -> list[Any]:
    """The groups with a quarter of their records touched, or a tenth if that is far above the usual share."""
    usual = median(acted.get(group, 0) / count for group, count in records.items()) if records else 0
    found = []
    for group, count in records.items():
        touched, expected = acted.get(group, 0), usual * count
        is_unusual = touched > 3 * expected and touched > expected + 4 * sqrt(expected)
        if touched >= FEW_RECORDS and touched >= (0.1 if is_unusual else 0.25) * count:
            found.append(group)
    return sorted(found)


def _shares(years: Collection[int], acted: Mapping[int, int], records: Mapping[int, int]) -> Years:
    return Years(sorted(years), [f"{acted[year] / records[year]:.0%}" for year in sorted(years)], 40)


def _remedy(rule: str) -> str:
    if rule == UNREADABLE:
        return "raw.rejected has each. Check date_format, decimal and `missing` in the [[source]]."
    setting = switching_off([rule])
    if rule == "out_of_range":
        setting = f"add a [[grooming.range]] that allows them, or {setting}"
    return f"marts.grooming_log has each. Check their columns and units. If they are right, {setting}."


def _what_it_did(rule: str, tally: Tally) -> Text:
    columns = Columns(sorted(tally.columns))
    if rule == UNREADABLE:
        return columns, " could not be read in"
    done = "the grooming rule ", rule_name(rule), f" {' or '.join(sorted(tally.actions))}"
    return (*done, " ", columns, " in") if tally.columns and "dropped" not in tally.actions else done


def _is_harmless(con: DuckDBPyConnection, fishery: str | None, rule: str, tally: Tally) -> bool:
    if rule == "position_outside_area" and tally.actions == {"flagged"}:  # no polygon says where the area is
        return True
    return are_few(con, WITH_UNREADABLE_VALUES, fishery) if rule == UNREADABLE else acts_on_few(con, rule, fishery)


def concentrated_rules(con: DuckDBPyConnection, fishery: str | None, loaded: Ungroomed) -> Iterator[Finding]:
    """Rules, and unreadable values, that touch much of a year or of a vessel. Losing most of a year is serious."""
    tallies, years, vessels = _tallies(con, fishery, "effort"), loaded.years, loaded.vessels
    dropped: Counter[int] = sum((tally.dropped for tally in tallies.values()), Counter())
    for rule, tally in tallies.items():
        lost = [year for year in +tally.dropped if dropped[year] > years[year] / 2]
        is_asked_for = rule in ASKED_FOR or rule not in (*Rules.model_fields, UNREADABLE)
        named = {*lost, *([] if is_asked_for else concentrated_in(tally.years, years))}
        fleet = [] if is_asked_for else concentrated_in(tally.vessels, vessels)
        if len(fleet) > len(vessels) / 2:  # then it is no matter of particular vessels
            fleet = []
        if not (named or fleet):
            continue
        text: list[Piece] = [*_what_it_did(rule, tally)]
        text.append(f" {tally.years.total():,} of {counted(years.total(), 'event')}.")
        if named:
            text += [" They are a large share of ", _shares(named, tally.years, years), "."]
        if gone := sorted(year for year in lost if dropped[year] == years[year]):
            text += [" No record is left in ", Years(gone, most=40), "."]
        if mostly := sorted(set(lost) - set(gone)):
            text += [" Most records of ", Years(mostly, most=40), " are lost."]
        if fleet:
            share = sum(tally.vessels[vessel] for vessel in fleet) / sum(vessels[vessel] for vessel in fleet)
            text += [f" They are {share:.0%} of the events of ", *named_vessels(fleet), "."]
        kind = "unreadable_values" if rule == UNREADABLE else "concentrated_grooming"
        finding = Finding(kind, "serious" if lost and not is_asked_for else "caution", tuple(text), _remedy(rule))
        finding = DataFinding.of(finding, through=_columns_in_doubt(rule, tally.actions, tally.columns), rule=rule)
        yield as_note(finding, not lost and _is_harmless(con, fishery, rule, tally))


def groomed_landings(con: DuckDBPyConnection, fishery: str | None, loaded: Ungroomed) -> Iterator[Finding]:
    """Rules that touch much of a year's landings, for a fishery whose catch is landed."""
    for rule, tally in _tallies(con, fishery, "landing").items():
        if named := concentrated_in(tally.years, loaded.landings):
            yield caution(
                "groomed_landings",
                "the grooming rule ",
                rule_name(rule),
                " acted on a large share of the landings of ",
                _shares(named, tally.years, loaded.landings),
                ".",
                remedy=_remedy(rule),
            )
