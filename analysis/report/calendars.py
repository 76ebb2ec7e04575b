"""Whose years are fishing years that span New Year, and so can be written 1989–90."""

from collections.abc import Iterable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from analysis.calendars import Calendar
from warehouse.schema import existing_columns
from warehouse.settings.report import Report

# A file may state its own fishing years, which need not start when the project's do. Only dates can show that they do.
DATED_FISHERIES = """
    select fishery from marts.fishery_effort
    group by fishery
    having count(month) > 0 and coalesce(
        avg((fishing_year = year(start_time) + ($start > 1 and month(start_time) >= $start)::int)::int), 1
    ) >= 0.99
"""


@dataclass(frozen=True)
class Calendars:
    start_month: int
    split_years: bool | None
    dated_fisheries: set[str]  # whose years are known to start in that month
    surveys_by_fishing_year: set[str]

    @classmethod
    def of(cls, con: DuckDBPyConnection, report: Report) -> "Calendars":
        ((start,),) = con.execute("select fishing_year_start_month from config.setting").fetchall()
        fisheries, surveys = con.execute(DATED_FISHERIES, {"start": start}).fetchall(), []
        if existing_columns(con, "marts", "survey_year"):  # an older warehouse has none
            surveys = con.execute(
                "select survey from marts.survey_year group by survey "
                "having bool_and(year_basis is not distinct from 'fishing')"
            ).fetchall()
        return cls(start, report.split_years, {name for (name,) in fisheries}, {name for (name,) in surveys})

    def _calendar(self, is_split: bool) -> Calendar:
        return Calendar(self.start_month, is_split and self.start_month != 1 and self.split_years is not False)

    @property
    def plain(self) -> Calendar:
        return self._calendar(False)

    def of_fishery(self, fishery: str) -> Calendar:
        return self._calendar(fishery in self.dated_fisheries or self.split_years is True)

    def of_surveys(self, surveys: Iterable[str]) -> Calendar:
        return self._calendar(set(surveys) <= self.surveys_by_fishing_year)
