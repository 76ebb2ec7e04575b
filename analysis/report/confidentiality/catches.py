"""Every table of catches that the report publishes, withheld and rounded by the rules in rounding.py."""

from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.report.confidentiality.rounding import caught_column, exposure, protect, step_for, to_step
from warehouse.store.schema import identifier

# A landing names its trip, and the trip's effort names the vessel.
TRIPS = "(select trip_id, min(vessel_id) as vessel_id from staging.stg_effort group by trip_id)"
EVENTS = "(select event_id, min(vessel_id) as vessel_id from staging.stg_effort group by event_id)"
LANDED = f"""
    select fishing_year, vessel_id, green_weight_kg as caught
    from marts.groomed_landing join config.fishery using (species) left join {TRIPS} using (trip_id)
    where fishery = ? and (fishstocks is null or list_contains(fishstocks, fishstock))
"""


def _groomed(fate: str, unit: str) -> str:
    """A query for the vessel and amount of each catch or landing that was kept, or dropped."""
    if fate == "kept":
        landed = "green_weight_kg" if unit == "kg" else "null"
        return f"""
            select 'catch' as source_table, vessel_id, catch_{unit} as caught
            from marts.groomed_catch left join {EVENTS} using (event_id)
            union all
            select 'landing', vessel_id, {landed} from marts.groomed_landing left join {TRIPS} using (trip_id)
        """
    amount = "weight_kg" if unit == "kg" else "catch_count"
    return f"""
        select source_table, coalesce(events.vessel_id, trips.vessel_id) as vessel_id, caught
        from (
            select distinct record_id, source_table, event_id, trip_id, {amount} as caught
            from marts.grooming_log where action = 'dropped' and source_table <> 'effort'
        )
        left join {EVENTS} as events using (event_id) left join {TRIPS} as trips using (trip_id)
    """


def grooming_balance(con: DuckDBPyConnection, min_vessels: int) -> pd.DataFrame:
    balance = con.execute("from marts.grooming_balance order by source_table, fishing_year").df()
    totals = balance.drop(columns="fishing_year").groupby("source_table", as_index=False).sum(min_count=1)
    if min_vessels < 2:
        return totals
    for unit in ("kg", "count"):
        if f"raw_{unit}" not in totals or not totals[f"raw_{unit}"].any():
            continue
        for fate in ("kept", "dropped"):
            column = f"{fate}_{unit}"
            is_nothing = totals[column].eq(0)
            totals = protect(totals, column, exposure(con, _groomed(fate, unit), [], ["source_table"], min_vessels))
            totals[column] = totals[column].mask(is_nothing, 0)
        totals[f"raw_{unit}"] = totals[f"kept_{unit}"] + totals[f"dropped_{unit}"]
    return totals


@dataclass(frozen=True)
class Catches:
    """One fishery's tables. A share tells no more than the rounded catches do."""

    con: DuckDBPyConnection
    fishery: str
    unit: str  # t or count, as the columns' names end
    min_vessels: int

    @property
    def is_screened(self) -> bool:
        return self.min_vessels > 1

    def rows(self, table: str) -> pd.DataFrame:
        query = f"select * exclude (fishery) from marts.{table} where fishery = ? order by all"
        return self.con.execute(query, [self.fishery]).df()

    def _exposure(self, keys: dict[str, str], caught: str = "", where: str = "true") -> pd.DataFrame:
        caught = caught or caught_column(self.con)
        columns = ", ".join(f"{sql} as {name}" for name, sql in keys.items())
        records = (
            f"select {columns}, vessel_id, {caught} as caught from marts.fishery_effort where fishery = ? and {where}"
        )
        return exposure(self.con, records, [self.fishery], list(keys), self.min_vessels)

    def _without_unknown(self, cells: pd.DataFrame) -> pd.DataFrame:
        """With a `min_vessels` of 1, only a catch from no known vessel is withheld."""
        catches = [name for name in cells.columns if "catch" in name or name == "share_of_landings"]
        return cells.assign(**{name: cells[name].mask(cells.vessels < self.min_vessels) for name in catches})

    def years(self) -> pd.DataFrame:
        coverage = self.rows("landings_coverage")
        years = self.rows("fishery_summary").merge(coverage[["fishing_year", "share_of_landings"]], how="left")
        if not self.is_screened:
            return self._without_unknown(years)
        by_year, catch, core = {"fishing_year": "fishing_year"}, f"catch_{self.unit}", f"core_catch_{self.unit}"
        below_top = "catch_below_top_kg" if self.unit == "t" else "catch_below_top_count"
        whole = self._exposure(by_year)
        years = protect(years, catch, whole)
        years = protect(years, core, self._exposure(by_year, where="is_core"))
        years = protect(years, f"catch_below_top_{self.unit}", self._exposure(by_year, below_top))
        years[core] = years[core].mask(years.core_records == 0, 0)
        return years.assign(**self._share_of_landings(years, whole))

    def _share_of_landings(self, years: pd.DataFrame, caught: pd.DataFrame) -> dict[str, pd.Series]:
        """As coarse as the coarser of the catch and the landings, and withheld if either is."""
        landed = exposure(self.con, LANDED, [self.fishery], ["fishing_year"], self.min_vessels)
        sides = [years[["fishing_year"]].merge(side, how="left") for side in (caught, landed)]
        leaders = pd.concat([side.at_stake / side.total for side in sides], axis="columns").max(axis="columns")
        step = step_for(years.share_of_landings * leaders, 0.01)
        step = step.where(sides[0].is_shown.isin([True]) & sides[1].is_shown.isin([True]))
        return {"share_of_landings": to_step(years.share_of_landings, step), "share_of_landings_rounded_to": step}

    def cells(self, years: pd.DataFrame) -> pd.DataFrame:
        cells, catch = self.rows("catch_by_year"), f"catch_{self.unit}"
        if not self.is_screened or cells.empty:
            return self._without_unknown(cells)
        exposed = pd.concat(
            self._exposure({"fishing_year": "fishing_year", "level": f"{identifier(name)}::varchar"})
            .astype({"level": cells.level.dtype})
            .assign(dimension=name)
            for name in cells.dimension.unique()
        )
        cells = protect(cells, catch, exposed)
        total = cells.fishing_year.map(years.set_index("fishing_year")[catch])
        return cells.assign(catch_share=(cells[catch] / total.where(total > 0)).clip(upper=1).round(2))

    def map(self) -> tuple[pd.DataFrame, int]:
        """The cells that may be shown, and the number that may not."""
        cells, catch = self.rows("catch_map"), f"catch_{self.unit}"
        shown = cells[cells.vessels >= self.min_vessels]
        if self.is_screened and len(shown):
            size = f"{float(cells.cell_deg.iloc[0])}::double"
            corner = {x: f"round(floor(start_{x} / {size} + 1e-9) * {size}, 6)" for x in ("latitude", "longitude")}
            shown = protect(shown, catch, self._exposure(corner)).dropna(subset=catch)
        return shown, len(cells) - len(shown)

    def thresholds(self) -> pd.DataFrame:
        """Two rows may differ by any one vessel, so all take the step of the whole fleet."""
        grid = self.rows("core_fleet_grid")
        grid = grid[grid.vessels >= self.min_vessels]
        if not self.is_screened or grid.empty:
            return grid
        fleet = self._exposure({"fishery": "fishery"}, where="vessel_id is not null")
        step = step_for(fleet.at_stake / fleet.total, 0.01).iloc[0]
        return grid.assign(catch_share_kept=to_step(grid.catch_share_kept, step), catch_share_kept_rounded_to=step)
