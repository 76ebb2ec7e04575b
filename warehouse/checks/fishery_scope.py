"""The effort rows that a fishery would have had but for grooming, and the files that it draws on."""

from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.settings.fishery import Fishery
from warehouse.store.schema import distinct_values

# A blank passes every filter, since the record may belong. Copies and old versions are no loss, so are not counted.
EVENTS = """
    select record_id, event_id, vessel_id, fishing_year, start_calendar_year, source_file
    from staging.stg_effort
    anti join (select record_id from intermediate.int_effort_dropped where not is_whole_event) using (record_id)
    where (fishing_year between $first and $last or fishing_year is null)
        and (fishing_year is null or not list_contains($exclude_years::int[], fishing_year))
        and (len($forms::text[]) = 0 or form_type is null or list_contains($forms::text[], form_type))
        and (len($methods::text[]) = 0 or method is null or list_contains($methods::text[], method))
        and (len($targets::text[]) = 0 or target_species is null or list_contains($targets::text[], target_species))
        and (len($months::int[]) = 0 or month is null or list_contains($months::int[], month))
        and (len($areas::text[]) = 0 or stat_area is null
            or list_contains($areas::text[], ltrim(upper(stat_area), '0')))
        and (len($excluded::text[]) = 0 or stat_area is null
            or not list_contains($excluded::text[], ltrim(upper(stat_area), '0')))
"""


@dataclass(frozen=True)
class Scope:
    """With no fishery, it is all the effort."""

    con: DuckDBPyConnection
    fishery: Fishery | None

    def _filters(self) -> dict[str, Any]:
        fishery = self.fishery or Fishery(species="ANY")
        first, last = fishery.years or (0, 9999)
        # Subareas and MB are worked out after grooming, so a raw row cannot be held to them.
        areas = area_keys(fishery.areas)
        if areas and set(areas) & set(
            area_keys(distinct_values(self.con, "intermediate.int_event_subarea", "subarea"))
        ):
            areas = []
        methods = [*fishery.methods, "MW", "MPT", "PRM"] if "MB" in fishery.methods else fishery.methods
        return fishery.model_dump(include={"exclude_years", "forms", "targets", "months"}) | {
            "methods": methods,
            "areas": areas,
            "excluded": area_keys(fishery.exclude_areas),
            "first": first,
            "last": last,
        }

    def query(self, sql: str, **parameters: Any) -> list[tuple[Any, ...]]:
        """`sql` may read the table `events`."""
        with_events = f"with events as not materialized ({EVENTS}) select * from ({sql})"
        return self.con.execute(with_events, self._filters() | parameters).fetchall()

    @property
    def species(self) -> str | None:
        return self.fishery.species if self.fishery else None

    @property
    def uses_landings(self) -> bool:
        return self.fishery is None or self.fishery.catch_basis == "landed"

    def catch_files(self) -> set[str]:
        """The catch and landing files that hold its species. A wide file's catches go with its effort."""
        files: set[str] = set()
        for table in ("catch", "landing") if self.uses_landings else ("catch",):
            found = self.con.execute(
                f"select source_file from raw.source_file where source_table = '{table}' "
                f"and file_id in (select file_id from raw.{table} where species = coalesce(?, species))",
                [self.species],
            )
            files.update(file for (file,) in found.fetchall())
        return files
