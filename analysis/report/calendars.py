"""Whose years are fishing years that span New Year, and so can be written 1989–90."""

from collections.abc import Iterable
from dataclasses import dataclass

from analysis.stored import Reader
from analysis.words import Calendar
from warehouse.settings.report import Report


def _are_dated(reader: Reader, start_month: int) -> dict[str, bool]:
    """For each fishery, whether its fishing years are known to start in this month.

    A file may state its own fishing years, which need not start when the project's do. Only dates can show that they
    do. With no dates, it is enough that cpue worked the years out from calendar years and months.
    """
    raw, effort = reader.table("raw.effort"), reader.table("marts.fishery_effort")
    is_stated = raw.fishing_year.notnull() if "fishing_year" in raw.columns else False
    stated = raw.filter(raw.start_time.isnull() & is_stated)
    is_in_next_year = (effort.start_time.month() >= start_month) & (start_month > 1)
    records = effort.select(
        "fishery",
        "month",
        agrees=effort.fishing_year == effort.start_time.year() + is_in_next_year.cast("int32"),
        is_worked_out=effort.record_id.notin(stated.record_id),
    )
    share = records.agrees.mean().coalesce(records.is_worked_out.mean())
    found = records.aggregate(by="fishery", is_dated=(records.month.count() > 0) & (share >= 0.99))
    return {row["fishery"]: bool(row["is_dated"]) for row in found.to_pyarrow().to_pylist()}


@dataclass(frozen=True)
class Calendars:
    """The calendar of each fishery and survey."""

    start_month: int
    split_years: bool | None
    dated_fisheries: set[str]  # whose years are known to start in that month
    other_fisheries: set[str]
    surveys_by_fishing_year: set[str]

    @classmethod
    def of(cls, reader: Reader, report: Report) -> "Calendars":
        (setting,) = reader.rows("config.setting")
        start = setting["fishing_year_start_month"]
        is_dated = _are_dated(reader, start)
        dated = {name for name in is_dated if is_dated[name]}
        years = reader.rows("marts.survey_year") if reader.has("marts.survey_year") else []
        by_calendar_year = {year["survey"] for year in years if year["year_basis"] != "fishing"}
        surveys = {year["survey"] for year in years} - by_calendar_year
        return cls(start, report.split_years, dated, is_dated.keys() - dated, surveys)

    def _calendar(self, is_split: bool) -> Calendar:
        return Calendar(self.start_month, is_split and self.start_month != 1 and self.split_years is not False)

    def of_fishery(self, fishery: str) -> Calendar:
        return self._calendar(fishery in self.dated_fisheries or self.split_years is True)

    def of_surveys(self, surveys: Iterable[str]) -> Calendar:
        """A calendar that splits years only if all of these surveys are assigned to fishing years."""
        return self._calendar(set(surveys) <= self.surveys_by_fishing_year)
