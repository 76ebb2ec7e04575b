"""Whose years are fishing years that span New Year, and so can be written 1989–90."""

from collections.abc import Iterable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from analysis.calendars import Calendar
from warehouse.settings.report import Report
from warehouse.store.schema import existing_columns

# A file may state its own fishing years, which need not start when the project's do. Only dates can show that they do.
# With no dates, it is enough that cpue worked the years out from calendar years and months.
FISHERIES = """
    select fishery, count(month) > 0 and coalesce(
        avg((fishing_year = year(start_time) + ($start > 1 and month(start_time) >= $start)::int)::int),
        avg((record_id not in ({undated_with_stated_years}))::int)
    ) >= 0.99
    from marts.fishery_effort
    group by fishery
"""


@dataclass(frozen=True)
class Calendars:
    start_month: int
    split_years: bool | None
    dated_fisheries: set[str]  # whose years are known to start in that month
    other_fisheries: set[str]
    surveys_by_fishing_year: set[str]

    @classmethod
    def of(cls, con: DuckDBPyConnection, report: Report) -> "Calendars":
        ((start,),) = con.execute("select fishing_year_start_month from config.setting").fetchall()
        has_stated = "fishing_year is not null" if "fishing_year" in existing_columns(con, "raw", "effort") else "false"
        stated = f"select record_id from raw.effort where start_time is null and {has_stated}"
        is_dated = dict(con.execute(FISHERIES.format(undated_with_stated_years=stated), {"start": start}).fetchall())
        dated, surveys = {name for name in is_dated if is_dated[name]}, []
        if existing_columns(con, "marts", "survey_year"):  # an older warehouse has none
            surveys = con.execute(
                "select survey from marts.survey_year group by survey "
                "having bool_and(year_basis is not distinct from 'fishing')"
            ).fetchall()
        return cls(start, report.split_years, dated, is_dated.keys() - dated, {name for (name,) in surveys})

    def _calendar(self, is_split: bool) -> Calendar:
        return Calendar(self.start_month, is_split and self.start_month != 1 and self.split_years is not False)

    @property
    def plain(self) -> Calendar:
        return self._calendar(False)

    def of_fishery(self, fishery: str) -> Calendar:
        return self._calendar(fishery in self.dated_fisheries or self.split_years is True)

    def of_surveys(self, surveys: Iterable[str]) -> Calendar:
        return self._calendar(set(surveys) <= self.surveys_by_fishing_year)
