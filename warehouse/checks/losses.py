"""Findings about records that a refresh lost. Every refresh makes them afresh, from what the comparison stored.

A serious loss stands until its records come back or it is acknowledged, and any other until the data next change.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from duckdb import DuckDBPyConnection

from warehouse.changes.shares import HANDFUL
from warehouse.changes.tables import DATA_CHANGE, LOST_RECORD, LOST_SHARE
from warehouse.checks.few_records import FEW
from warehouse.checks.members import headings
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Finding, Piece, Private, Severity, Technical, Text, Years, listed, note
from warehouse.settings import Settings

TRIFLING = 0.005  # of every year's records: a note, however many they are, unless they had more than FEW of its catch
LARGE = 0.10  # of a year's records or catch
LARGE_AS_ZEROS = 0.05  # a lost catch becomes a zero, so lowers the year's index by about its share
SEVERITIES: tuple[Severity, ...] = ("note", "caution", "serious")


@dataclass(frozen=True)
class _Table:
    kind: str
    noun: str
    nouns: str
    measured_in: str = ""  # what its largest share is of
    is_of_fisheries: bool = False
    makes_zeros: bool = False


TABLES = {
    "effort": _Table("lost_events", "event", "events", "the fishery's records", is_of_fisheries=True),
    "catch": _Table(
        "lost_catches", "catch", "catches", "the fishery's catches", is_of_fisheries=True, makes_zeros=True
    ),
    "landing": _Table("lost_landings", "landing", "landings", "the fishery's landings", is_of_fisheries=True),
    "survey_station": _Table("lost_survey_records", "survey station", "survey stations", "a survey's stations"),
    "survey_catch": _Table(
        "lost_survey_records", "survey catch", "survey catches", "a species' catches", makes_zeros=True
    ),
    "index": _Table("lost_series_values", "value of a loaded series", "values of loaded series"),
    "annual_catch": _Table("lost_series_values", "annual catch", "annual catches"),
}
EXPLANATIONS: dict[str, Piece] = {
    "lost_to_replaces": Technical("in the span of a `replaces`", "in the span of a later extract"),
    "lost_to_revision": "to revisions",
    "lost_to_settings": "to a change in a source's settings",
}


@dataclass(frozen=True)
class _Year:
    year: int | None
    missing: int  # now
    lost: int  # at the time
    before: int | None


@dataclass(frozen=True)
class _Loss:
    """What one change lost from one table for no known reason, and is still missing."""

    change_id: str
    source_table: str
    when: datetime
    files: list[str]
    years: list[_Year]
    shares: Mapping[str | None, tuple[float, float]]  # by fishery, the largest of a year's records and of its catch

    @property
    def table(self) -> _Table:
        return TABLES[self.source_table]

    @property
    def missing(self) -> int:
        return sum(year.missing for year in self.years)


def _shares(
    con: DuckDBPyConnection, change_id: str, table: str, years: Sequence[_Year]
) -> dict[str | None, tuple[float, float]]:
    """The shares that were lost, less in proportion to the records that have come back."""
    still_missing = {each.year: each.missing / each.lost for each in years}
    rows = con.execute(
        f"select fishery, fishing_year, record_share, catch_share from {LOST_SHARE.sql} "
        "where change_id = ? and source_table = ?",
        [change_id, table],
    )
    largest: dict[str | None, tuple[float, float]] = {None: (0, 0)}
    for fishery, year, of_records, of_catch in rows.fetchall():
        part, so_far = still_missing.get(year, max(still_missing.values())), largest.get(fishery, (0, 0))
        largest[fishery] = max(so_far[0], part * of_records), max(so_far[1], part * of_catch)
    return largest


def _losses(con: DuckDBPyConnection) -> Iterator[_Loss]:
    standing = f"select change_id, source_table, list(distinct source_file) from {LOST_RECORD.sql} group by all"
    for change_id, table, files in con.execute(f"{standing} order by 1, 2").fetchall():
        rows = con.execute(
            f"""
            with missing as (
                select fishing_year as year, sum(records) as records from {LOST_RECORD.sql}
                where change_id = $1 and source_table = $2 group by all
            )
            select refreshed_at, fishing_year, coalesce(records, 0), lost_unexplained, records_before
            from {DATA_CHANGE.sql} left join missing on year is not distinct from fishing_year
            where change_id = $1 and source_table = $2 and lost_unexplained > 0
            qualify refreshed_at = max(refreshed_at) over () order by fishing_year
            """,
            [change_id, table],
        ).fetchall()
        if years := [_Year(*row[1:]) for row in rows]:
            yield _Loss(change_id, table, rows[0][0], sorted(files), years, _shares(con, change_id, table, years))


def _severity(loss: _Loss, fishery: str | None) -> Severity:
    """A fishery that is newer than the loss is judged as the whole table is."""
    of_records, of_catch = loss.shares.get(fishery, loss.shares[None])
    large = LARGE_AS_ZEROS if loss.table.makes_zeros else LARGE
    if loss.missing <= HANDFUL:
        return "caution" if of_records >= LARGE else "note"
    if max(of_records, of_catch) >= large:
        return "serious"
    return "caution" if of_records >= TRIFLING or of_catch >= FEW else "note"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _in_years(table: str, remarks: Mapping[int | None, str]) -> Text:
    years = {year: remark for year, remark in remarks.items() if year is not None}
    named = Years(list(years), list(years.values()), is_as_given=not TABLES[table].is_of_fisheries)
    places: list[Text] = [("in ", named)] if years else []
    return listed(places + [("with no year",)] * (None in remarks), separator=", and ")


def _described(loss: _Loss) -> Finding:
    """It gives no weight, since the catch that was lost may be one vessel's."""
    remarks = {
        each.year: _percent(each.missing / each.before) if each.before else f"{each.missing:,}"
        for each in loss.years
        if each.missing
    }
    text = (
        f"the refresh of {loss.when:%Y-%m-%d} lost {counted(loss.missing, loss.table.noun, loss.table.nouns)}",
        Private(f" of {listing(loss.files, 4)}"),
        " for no known reason, ",
        *_in_years(loss.source_table, remarks),
        ". The fishing is still recorded, so now seems to have caught less or nothing."
        if loss.table.makes_zeros
        else ".",
    )
    remedy = (
        "results.lost_record lists them. Check that the extract is whole. If the loss is meant, add "
        f'{loss.change_id} = "Why." under [acknowledge_losses] in cpue.toml.'
    )
    return Finding(loss.table.kind, _severity(loss, None), text, remedy)


def _size(loss: _Loss, fishery: str | None) -> str:
    return f" In one year it touches {_percent(loss.shares[fishery][0])} of {loss.table.measured_in}."


def _gravity(finding: Finding) -> int:
    return SEVERITIES.index(finding.severity)


def _judged(loss: _Loss, settings: Settings) -> list[Finding]:
    """A finding for each fishery that it touches, and one with no fishery if it is graver than all of those."""
    whole, found = _described(loss), []
    if loss.table.is_of_fisheries and settings.fishery:
        for name in settings.fishery:
            if name not in loss.shares:
                found.append(replace(whole, fishery=name))
            elif any(loss.shares[name]):
                size = _size(loss, name)
                found.append(replace(whole, fishery=name, severity=_severity(loss, name), text=(*whole.text, size)))
        if whole.severity == "serious":  # which only a fishery's own share can show
            whole = replace(whole, severity="caution")
    elif loss.table.measured_in and not loss.table.is_of_fisheries:
        whole = replace(whole, text=(*whole.text, _size(loss, None)))
    if _gravity(whole) > max(map(_gravity, found), default=-1):
        found.append(whole)
    reason = settings.acknowledge_losses.get(loss.change_id)
    return [replace(each, severity="note", acknowledged=reason) for each in found] if reason else found


def _explained(con: DuckDBPyConnection) -> Iterator[Finding]:
    """Notes of what the latest change lost for a known reason."""
    for column, reason in EXPLANATIONS.items():
        rows = con.execute(
            f"select refreshed_at, source_table, list((fishing_year, {column}) order by fishing_year) "
            f"from {DATA_CHANGE.sql} where refreshed_at = (select max(refreshed_at) from {DATA_CHANGE.sql}) "
            f"and {column} > 0 group by all order by source_table"
        )
        for when, table, years in rows.fetchall():
            lost = counted(sum(count for _, count in years), TABLES[table].noun, TABLES[table].nouns)
            where = _in_years(table, {year: f"{count:,}" for year, count in years})
            yield note("explained_loss", f"the refresh of {when:%Y-%m-%d} lost {lost} ", reason, ", ", *where, ".")


def _announce_gravest(findings: Iterable[Finding], settings: Settings) -> None:
    gravest = max(findings, key=_gravity)
    gravest.announce(f"{headings(settings, [gravest.fishery])}: " if gravest.fishery else "")


def loss_findings(con: DuckDBPyConnection, settings: Settings) -> list[Finding]:
    """Every finding about losses. Each loss is announced once, for the fishery that it harms most."""
    groups = [*(_judged(loss, settings) for loss in _losses(con)), *([each] for each in _explained(con))]
    for group in groups:
        _announce_gravest(group, settings)
    return [finding for group in groups for finding in group]


def forget_passing_losses(con: DuckDBPyConnection, settings: Settings) -> None:
    """When the data change again, only the losses that are serious and not acknowledged stay."""
    for loss in list(_losses(con)):
        if not any(finding.severity == "serious" for finding in _judged(loss, settings)):
            con.execute(
                f"delete from {LOST_RECORD.sql} where change_id = ? and source_table = ?",
                [loss.change_id, loss.source_table],
            )
