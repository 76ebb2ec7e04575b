"""The tables that a refresh prints of what it changed."""

from datetime import datetime

from duckdb import DuckDBPyConnection

from warehouse.changes.tables import DATA_CHANGE
from warehouse.console import aligned

AMOUNTS = {
    "vessels": ("vessels_gained", "vessels_lost"),
    "kg": ("catch_gained_kg", "catch_lost_kg"),
    "fish": ("catch_gained_count", "catch_lost_count"),
}
IS_LOGBOOK = "source_table in ('effort', 'catch')"
SPAN = "concat_ws(' to ', nullif(min(fishing_year), max(fishing_year)), max(fishing_year))"


def _signed(amount: float, sign: str) -> str:
    return "0" if not amount else f"{sign}{amount:,.0f}" if amount >= 10 else f"{sign}{amount:.2g}"


def _table(
    con: DuckDBPyConnection, when: datetime, labels: dict[str, str], amounts: dict[str, tuple[str, str]], rows: str
) -> str:
    """A line for each value of the first label. Amounts after the first are left out if they did not change."""
    sums = [f"[sum({gained})::double, sum({lost})::double]" for gained, lost in amounts.values()]
    found = con.execute(
        f"select {', '.join([*labels.values(), *sums])} from {DATA_CHANGE.sql} "
        f"where refreshed_at = ? and {rows} group by 1 order by 1",
        [when],
    ).fetchall()
    columns = {
        name: ["no year" if row[place] in (None, "") else str(row[place]) for row in found]
        for place, name in enumerate(labels)
    }
    for place, name in enumerate(amounts, len(labels)):
        if place == len(labels) or any(any(row[place]) for row in found):
            for side, (word, sign) in enumerate((("gained", "+"), ("lost", "-"))):
                header, cells = f"{name} {word}", [_signed(row[place][side], sign) for row in found]
                width = max(map(len, [header, *cells]))
                columns[header.rjust(width)] = [cell.rjust(width) for cell in cells]
    return aligned(list(columns), zip(*columns.values(), strict=True)) if found else ""


def described_changes(con: DuckDBPyConnection, when: datetime) -> str:
    """The logbooks by year, and then each other table in a line."""
    events = ("if(source_table = 'effort', records_gained, 0)", "if(source_table = 'effort', records_lost, 0)")
    records = ("records_gained", "records_lost")
    tables = [
        _table(con, when, {"year": "fishing_year"}, {"events": events} | AMOUNTS, IS_LOGBOOK),
        _table(
            con, when, {"table": "source_table", "years": SPAN}, {"records": records} | AMOUNTS, f"not {IS_LOGBOOK}"
        ),
    ]
    if not any(tables):
        return "The sources have changed, but no record, vessel or catch was gained or lost."
    return "What changed in the data (`cpue query data_changes` keeps it):\n" + "\n\n".join(filter(None, tables))
