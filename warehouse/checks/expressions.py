"""What became of each fishery's `where` and `catch_kg`: failures, and records lost for want of a value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from duckdb import DuckDBPyConnection

from warehouse.console import counted
from warehouse.errors import SettingsError
from warehouse.findings import Finding, Piece, Private, Years
from warehouse.settings import Settings
from warehouse.settings.expressions.fisheries import MEASURE_COLUMNS, FisheryExpression
from warehouse.settings.expressions.stored import confirm
from warehouse.store.schema import identifier, literal

JUDGED, DERIVED = "intermediate.int_where_record", "intermediate.int_derived_catch"
MUCH_OF_A_YEAR = 0.05  # a smaller loss in every year is only a note
TIMES = {"fishing_year", "start_time", "end_time"}  # a filter on these alone is meant to end the series


def _reaching(own: FisheryExpression) -> str:
    """A condition for the rows on which an expression is worked out. Earlier filters shield a later one."""
    rows = f"coalesce(_failed_at >= {own.position}, true)" if own.is_filter else "_passes"
    return f"fishery = {literal(own.fishery)} and {rows}"


def _named(own: FisheryExpression) -> Private:
    return Private(f"its filter '{own.value.name}'", f"its filter '{own.public_name}'")


def confirm_expressions(con: DuckDBPyConnection, settings: Settings) -> None:
    """Refuse a filter or a catch that cannot be worked out for some record, or that uses such a variable."""
    for own in settings.fishery_expressions:
        table, rows = JUDGED if own.is_filter else DERIVED, _reaching(own)
        for name in own.value.uses:
            key = f"variables.{name}, as used by {own.key}"
            confirm(con, key, settings.bound_variables[name], identifier(name), table, rows)
        if own.is_filter:
            is_kept = replace(own.value, expression=f"coalesce({own.value.sql}, false)")
            confirm(con, own.key, is_kept, f"_failed_at is distinct from {own.position}", table, rows)
        else:
            confirm(con, own.key, own.value, "_derived_kg", table, rows)
            _refuse_negative_catches(con, own)


def _refuse_negative_catches(con: DuckDBPyConnection, own: FisheryExpression) -> None:
    """Each event is judged, since the sum of its vessel's day could hide it."""
    ((records, first),) = con.execute(
        f"select count(*), min((source_file, source_line)) from {DERIVED} semi join ("
        "select fishery, source_file, source_line from marts.fishery_effort union all "
        "select fishery, source_file, source_line from marts.vessel_day_event where is_in_fishery"
        ") as kept using (fishery, source_file, source_line) where fishery = ? and _derived_kg < 0",
        [own.fishery],
    ).fetchall()
    if records:
        raise SettingsError(
            f"cpue.toml: {own.key}: it gives a negative catch for {counted(records, 'record')}, the first at line "
            f"{first[1]} of {first[0]}. Allow for those with `case`, or leave them out with `where`."
        )


def _by_year(con: DuckDBPyConnection, table: str, rows: str, lost: str) -> list[tuple[int, int, int]]:
    """Each year in which some of the `rows` are `lost`, with their number and that of all its rows."""
    return con.execute(
        f"select fishing_year, count(case when {rows} then nullif({lost}, false) end) as _lost, count(*) from {table} "
        f"where {rows} group by fishing_year having _lost > 0 order by fishing_year"
    ).fetchall()


def _loss(
    kind: str, years: list[tuple[int, int, int]], before: Sequence[Piece], after: str, remedy: str
) -> Iterator[Finding]:
    """A finding that counts the records lost, between two parts of a sentence, and gives their share of each year."""
    if years:
        shares = [lost / records for _, lost, records in years]
        when = Years([year for year, *_ in years], [f"{100 * share:.3g}%" for share in shares])
        text = (*before, f" {counted(sum(lost for _, lost, _ in years), 'record')}{after}, in ", when, ".")
        yield Finding(kind, "caution" if max(shares) >= MUCH_OF_A_YEAR else "note", text, remedy)


def expression_findings(con: DuckDBPyConnection, expressions: Sequence[FisheryExpression]) -> Iterator[Finding]:
    """Records that one fishery loses to a null, or to a filter that chooses by the catch."""
    for own in expressions:
        if not own.is_filter:
            yield from _loss(
                "derived_catch_unknown",
                _by_year(con, "marts.fishery_effort", f"fishery = {literal(own.fishery)}", "catch_kg is null"),
                ["no model can use the"],
                " whose derived catch has no value",
                "A null anywhere in catch_kg makes it null, even beside a catch of 0. Allow for that, as in "
                '"if(catch_count = 0, 0, catch_count * mean_kg)".',
            )
            continue
        rows, leaves_out = _reaching(own), (_named(own), " leaves out")
        yield from _loss(
            "filter_on_missing",
            _by_year(con, JUDGED, rows, f"{own.value.sql} is null"),
            leaves_out,
            " for want of a value",
            "To keep them, add `or COLUMN is null` to it. If they are meant to go, add `and COLUMN is not null`.",
        )
        if set(MEASURE_COLUMNS.values()).intersection(own.value.made_from):
            yield from _loss(
                "filter_on_catch",
                _by_year(con, JUDGED, rows, f"not {own.value.sql}"),
                ["choosing records by their catch can hide a change in abundance, and ", *leaves_out],
                "",
                "Compare the index with that of a fishery without the filter.",
            )


def why_none_is_kept(con: DuckDBPyConnection, expressions: Sequence[FisheryExpression]) -> str | None:
    """For a fishery with no records, the filter that removed the last of them. None if none reached its `where`."""
    for own in reversed([own for own in expressions if own.is_filter]):
        rows = _reaching(own)
        ((records, judged),) = con.execute(
            f"select count(*), count(case when {rows} then {own.value.sql} end) from {JUDGED} where {rows}"
        ).fetchall()
        if records:
            nulls = f" It is null for {records - judged:,} of them, and a null is not kept." if judged < records else ""
            return f"its filter '{own.value.name}' keeps none of the {counted(records, 'record')} that reach it.{nulls}"
    return None


def years_emptied(
    con: DuckDBPyConnection, expressions: Sequence[FisheryExpression], years: Sequence[int]
) -> tuple[list[int], list[Piece]]:
    """Of some years in which a fishery has no records: those that its `where` emptied, and a sentence on each cause."""
    emptied: list[int] = []
    causes: list[Piece] = []
    for own in reversed([own for own in expressions if own.is_filter]):
        reached = con.execute(f"select distinct fishing_year from {JUDGED} where {_reaching(own)}").fetchall()
        if lost := sorted({year for (year,) in reached}.intersection(years).difference(emptied)):
            emptied += lost
            if not TIMES.issuperset(own.value.made_from):
                causes += [" No record of ", Years(lost), " passes ", _named(own), "."]
    return emptied, causes
