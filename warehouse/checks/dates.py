"""Effort that no fishery can have, because its date is missing, unreadable or incomplete."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

from duckdb import DuckDBPyConnection

from warehouse.checks.few_records import NO_EVENTS, are_few
from warehouse.checks.grooming import FEW_RECORDS, concentrated_in
from warehouse.checks.stored import OfFiles
from warehouse.checks.weighing import DataFinding, as_note
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Finding, Piece, Private, Technical, Years, caution
from warehouse.settings.fishery import Fishery


def years_without_months(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Rows that have a calendar year and no month, file by file."""
    rows = con.execute(
        "select files, records, years from intermediate.int_table_tally where tally = 'no month' order by files"
    ).fetchall()
    is_harmless = bool(rows) and are_few(con, NO_EVENTS, undated=sum(count for _, count, _ in rows))
    for files, count, calendar_years in rows:
        finding = caution(
            "year_without_month",
            Private(f"{files[0]}: "),
            f"{counted(count, 'row has', 'rows have')} a calendar year ({listing(calendar_years, 40)}) but no month, "
            "which could fall in either of two fishing years, and so no fishery has them.",
            remedy="If those are fishing years, map the column to fishing_year. If fishing years are calendar years, "
            "set fishing_year_start_month = 1.",
        )
        yield OfFiles(as_note(DataFinding.of(finding, file=files[0]), is_harmless), files)


def events_without_years(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Events that grooming kept, although they have no fishing year."""
    rows = con.execute("select records, files from intermediate.int_table_tally where tally = 'no year'")
    for count, files in rows.fetchall():
        text = f"{counted(count, 'event has', 'events have')} no fishing year, and so no fishery."
        yield OfFiles(as_note(caution("no_fishing_year", text), are_few(con, NO_EVENTS, undated=count)), files)


def undated_rows(
    con: DuckDBPyConnection, name: str | None, fishery: Fishery | None, years: Counter[int]
) -> Iterator[Finding]:
    """Rows that a fishery lost for their date or layout, if they may be much of a year. `years` counts its other rows.

    They have no year to be counted in. So it is looked for in their text, and among the years that are thin.
    """
    lost = con.execute(
        "select rule, written_year, records from intermediate.int_undated_tally where fishery is not distinct from ?",
        [name],
    ).fetchall()
    count = sum(records for *_, records in lost)
    if count < FEW_RECORDS or not years:
        return
    written: Counter[int] = Counter()
    for rule, year, records in lost:
        if year and rule != "impossible_date":
            written[year] += records
    first, last = (fishery and fishery.years) or (0, 9999)
    usual, unplaced = median(years.values()), count - written.total()
    totals = {year: years[year] + written[year] for year in written if first <= year <= last}
    named = concentrated_in(written, totals)
    wanted = set(range(min(years), max(years) + 1)) - set(fishery.exclude_years if fishery else ())
    thin = [year for year in sorted(wanted) if years[year] < min(usual / 2, unplaced)]
    if not named and unplaced < usual / (4 if thin else 2):
        return
    rules = sorted({rule for rule, *_ in lost})
    by_rules = Technical(f" ({listing(rules)})")
    text: list[Piece] = [f"{counted(count, 'row')} with no usable date or layout were lost", by_rules, "."]
    if named:
        shares = listing((f"{year} ({written[year] / totals[year]:.0%})" for year in named), 40)
        text.append(f" By the calendar year in their text, they are a large share of {shares}.")
    if unplaced >= usual / 4:
        text.append(f" A usual year has {usual:,.0f} events")
        text += [", and few or none are left in ", Years(thin, most=40), "."] if thin else ["."]
    yield caution(
        "undated_rows",
        *text,
        remedy="marts.grooming_log and raw.rejected have each. Check date_format in the [[source]], and the years of "
        "impossible_date under [grooming.rules].",
    )
