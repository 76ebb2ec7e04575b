"""What a fishery loses where records have no vessel, month or day, and its settings need one."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.settings.fishery import Fishery

HOW_TO_MAP = {
    "vessel": "map vessel_id",
    "month": "map month, or give start_time a month",
    "day": "give start_time a day",
}


@dataclass(frozen=True)
class Gap:
    """The records that one setting leaves out, for want of one thing."""

    setting: str
    lacking: str  # vessel, month or day
    years: list[tuple[int, int, int]]  # each fishing year, its records that lack it, and all its records

    @property
    def records(self) -> int:
        return sum(lacking for _, lacking, _ in self.years)

    @property
    def is_total(self) -> bool:
        return all(lacking == records for _, lacking, records in self.years)

    @property
    def refusal(self) -> str:
        return (
            f"{self.setting} needs each record's {self.lacking}, and none of its {counted(self.records, 'record')} "
            f"has one. Remove that setting, or {HOW_TO_MAP[self.lacking]}."
        )

    @property
    def warning(self) -> str:
        share = self.records / sum(records for *_, records in self.years)
        text = (
            f"{self.setting} leaves out {counted(self.records, 'record')} with no {self.lacking} "
            f"({100 * share:.3g}% of all), in {listing((year for year, lacking, _ in self.years if lacking), 40)}."
        )
        if lost := [year for year, lacking, records in self.years if lacking == records]:
            text += f" No record is left in {listing(lost, 40)}."
        return f"{text} To keep them, remove that setting or {HOW_TO_MAP[self.lacking]}."


def _events_by_year(con: DuckDBPyConnection, fishery: Fishery, column: str) -> list[tuple[int, int, int]]:
    """Counts of the events that the fishery's other filters let through."""
    first, last = fishery.years or (0, 9999)
    depths = fishery.depth_m or (None, None)
    areas = "[ltrim(upper(stat_area), '0'), ltrim(upper(subarea), '0')]"
    return con.execute(
        f"""
        select fishing_year, count(*) - count({column}), count(*) from marts.groomed_effort
        where fishing_year between $first and $last and not list_contains($exclude_years::int[], fishing_year)
            and (len($forms::text[]) = 0 or list_contains($forms::text[], form_type))
            and (len($methods::text[]) = 0 or list_contains($methods::text[], method))
            and (len($targets::text[]) = 0 or list_contains($targets::text[], target_species))
            and (len($months::int[]) = 0 or month is null or list_contains($months::int[], month))
            and (len($areas::text[]) = 0 or list_has_any($areas::text[], {areas}))
            and not list_has_any($excluded::text[], {areas})
            and ($shallowest::double is null or bottom_depth_m between $shallowest::double and $deepest::double)
        group by 1 order by 1
        """,
        fishery.model_dump(include={"exclude_years", "forms", "methods", "targets", "months"})
        | {"areas": area_keys(fishery.areas), "excluded": area_keys(fishery.exclude_areas)}
        | {"first": first, "last": last, "shallowest": depths[0], "deepest": depths[1]},
    ).fetchall()


def _possible_gaps(con: DuckDBPyConnection, name: str, fishery: Fishery) -> Iterator[Gap]:
    if fishery.months:
        yield Gap("the months filter", "month", _events_by_year(con, fishery, "month"))
    if fishery.resolution == "vessel_day":
        for lacking, column in (("day", "start_time"), ("vessel", "vessel_id")):
            yield Gap('resolution = "vessel_day"', lacking, _events_by_year(con, fishery, column))
    if fishery.has_core_rule:
        years = con.execute(
            "select fishing_year, records_without_vessel, records from marts.fishery_summary where fishery = ? "
            "order by 1",
            [name],
        )
        yield Gap("the core rule", "vessel", years.fetchall())


def gaps(con: DuckDBPyConnection, name: str, fishery: Fishery) -> list[Gap]:
    return [gap for gap in _possible_gaps(con, name, fishery) if gap.records]
