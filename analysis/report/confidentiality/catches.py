"""Every table of catches that the report publishes, withheld and rounded by the rules in rounding.py."""

from dataclasses import dataclass

import ibis
import pandas as pd
from ibis import _

from analysis.report.confidentiality.rounding import exposure, protect, record_catch, step_for, to_step
from analysis.stored import Reader
from warehouse.build.config_tables import species_of


def _with_vessels(reader: Reader, rows: ibis.Table, *keys: str) -> ibis.Table:
    """The rows with the vessel that the effort gives for the first of `keys` that has one: event_id or trip_id."""
    effort = reader.table("staging.stg_effort")
    for key in keys:
        vessels = effort.aggregate(by=key, **{f"vessel_of_{key}": effort.vessel_id.min()})
        rows = rows.left_join(vessels, key).drop(f"{key}_right")
    return rows.mutate(vessel_id=ibis.coalesce(*(rows[f"vessel_of_{key}"] for key in keys)))


def _landed(reader: Reader, fishery: str) -> ibis.Table:
    """The year, vessel and weight of each landing of a fishery's species and stocks."""
    (settings,) = reader.rows("config.fishery", fishery=fishery)
    landings = reader.table("marts.groomed_landing").filter(_.species.isin(species_of(settings)))
    if settings["fishstocks"] is not None:
        landings = landings.filter(_.fishstock.isin(settings["fishstocks"]))
    return _with_vessels(reader, landings.select("fishing_year", "trip_id", caught="green_weight_kg"), "trip_id")


def _kept(reader: Reader, unit: str) -> ibis.Table:
    """The vessel and amount of each catch or landing that grooming kept."""
    catches = reader.table("marts.groomed_catch").select("event_id", caught=_[f"catch_{unit}"].cast("float64"))
    landed = _.green_weight_kg if unit == "kg" else ibis.null("float64")
    landings = reader.table("marts.groomed_landing").select("trip_id", caught=landed)
    return ibis.union(
        _with_vessels(reader, catches, "event_id").select("vessel_id", "caught", source_table=ibis.literal("catch")),
        _with_vessels(reader, landings, "trip_id").select("vessel_id", "caught", source_table=ibis.literal("landing")),
    )


def _dropped(reader: Reader, unit: str) -> ibis.Table:
    """The vessel and amount of each catch or landing that grooming dropped."""
    log = reader.table("marts.grooming_log").filter(_.action == "dropped", _.source_table != "effort")
    amount = "weight_kg" if unit == "kg" else "catch_count"
    records = log.select("record_id", "source_table", "event_id", "trip_id", caught=amount).distinct()
    return _with_vessels(reader, records, "event_id", "trip_id")


def grooming_balance(reader: Reader, min_vessels: int) -> pd.DataFrame:
    """For each source table, the records and catch that were loaded, kept and dropped."""
    balance = reader.read("marts.grooming_balance").sort_values(["source_table", "fishing_year"])
    totals = balance.drop(columns="fishing_year").groupby("source_table", as_index=False).sum(min_count=1)
    if min_vessels < 2:
        return totals
    for unit in ("kg", "count"):
        if f"raw_{unit}" not in totals or not totals[f"raw_{unit}"].any():
            continue
        for fate, records in (("kept", _kept), ("dropped", _dropped)):
            column = f"{fate}_{unit}"
            is_nothing = totals[column].eq(0)
            totals = protect(totals, column, exposure(reader, records(reader, unit), ["source_table"], min_vessels))
            totals[column] = totals[column].mask(is_nothing, 0)
        totals[f"raw_{unit}"] = totals[f"kept_{unit}"] + totals[f"dropped_{unit}"]
    return totals


def fishery_steps(reader: Reader, min_vessels: int) -> pd.DataFrame:
    """marts.fishery_filter, with weights in tonnes, and screened. A step that has no known vessel is left as it is.

    Two steps may differ by one vessel's catch. The earlier holds all of that, so its rounding hides it.
    """
    steps = reader.read("marts.fishery_filter").sort_values(["fishery", "position"], ignore_index=True)
    steps = steps.assign(catch_kg=steps.catch_kg / 1000).rename(columns={"catch_kg": "catch_t"})
    if min_vessels < 2 or not steps.vessels.any():
        return steps
    exposed = exposure(reader, reader.table("intermediate.int_step_vessel"), ["fishery", "filter"], min_vessels)
    screened = protect(protect(steps, "catch_t", exposed), "catch_count", exposed)
    return pd.concat([screened[steps.vessels > 0], steps[steps.vessels == 0]]).sort_index()


def cell_size(cells: pd.DataFrame) -> tuple[float, float]:
    """The width and height of a map's cells, in degrees. Those of an older warehouse are all square."""
    return float(cells.get("cell_width_deg", cells.cell_deg).iloc[0]), float(cells.cell_deg.iloc[0])


def cell_corners(cells: pd.DataFrame) -> dict[str, ibis.Deferred]:
    """The `longitude` and `latitude` by which a map with these cells knows the cell of a record."""
    return {
        axis: ((_[f"start_{axis}"] / size + 1e-9).floor().cast("float64") * size).round(6)
        for axis, size in zip(("longitude", "latitude"), cell_size(cells), strict=True)
    }


@dataclass(frozen=True)
class Catches:
    """One fishery's tables of catches, screened. A share tells no more than the rounded catches do."""

    reader: Reader
    fishery: str
    unit: str  # t or count, as the columns' names end
    min_vessels: int

    @property
    def is_screened(self) -> bool:
        return self.min_vessels > 1

    def rows(self, table: str) -> pd.DataFrame:
        """The fishery's rows of a mart, sorted, and not yet screened."""
        rows = self.reader.read(f"marts.{table}", fishery=self.fishery).drop(columns="fishery")
        return rows.sort_values(list(rows.columns), ignore_index=True)

    def _exposure(
        self, keys: dict[str, ibis.Deferred], caught: str = "", where: ibis.Deferred | bool = True
    ) -> pd.DataFrame:
        """The `exposure` of the fishery's catch, or of the column `caught`, in the cells that `keys` define."""
        effort = self.reader.table("marts.fishery_effort")
        records = effort.select(
            **keys,
            vessel_id=effort.vessel_id,
            caught=caught or record_catch(effort),
            is_wanted=(_.fishery == self.fishery) & where,
        )
        return exposure(self.reader, records.filter("is_wanted"), list(keys), self.min_vessels)

    def _without_unknown(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The cells with any catch from no known vessel withheld, which is all that a `min_vessels` of 1 does."""
        catches = [name for name in cells.columns if "catch" in name or name == "share_of_landings"]
        return cells.assign(**{name: cells[name].mask(cells.vessels < self.min_vessels) for name in catches})

    def years(self) -> pd.DataFrame:
        """The fishery's records, vessels and catches in each year."""
        coverage = self.rows("landings_coverage")
        years = self.rows("fishery_summary").merge(coverage[["fishing_year", "share_of_landings"]], how="left")
        if not self.is_screened:
            return self._without_unknown(years)
        by_year, catch, core = {"fishing_year": _.fishing_year}, f"catch_{self.unit}", f"core_catch_{self.unit}"
        below_top = "catch_below_top_kg" if self.unit == "t" else "catch_below_top_count"
        whole = self._exposure(by_year)
        years = protect(years, catch, whole)
        years = protect(years, core, self._exposure(by_year, where=_.is_core))
        years = protect(years, f"catch_below_top_{self.unit}", self._exposure(by_year, below_top))
        years[core] = years[core].mask(years.core_records == 0, 0)
        return years.assign(**self._share_of_landings(years, whole))

    def total(self) -> pd.DataFrame:
        """The fishery's records, vessels and catches over all years, in one row."""
        total = self.reader.read("marts.fishery_total", fishery=self.fishery)
        if not self.is_screened or total.empty:
            return self._without_unknown(total).drop(columns="fishery")
        whole = {"fishery": _.fishery}
        total = protect(total, f"catch_{self.unit}", self._exposure(whole))
        total = protect(total, f"core_catch_{self.unit}", self._exposure(whole, where=_.is_core))
        return total.drop(columns="fishery")

    def _share_of_landings(self, years: pd.DataFrame, caught: pd.DataFrame) -> dict[str, pd.Series]:
        """Each year's share of the landings: as coarse as the catch or the landings, and withheld if either is."""
        landed = exposure(self.reader, _landed(self.reader, self.fishery), ["fishing_year"], self.min_vessels)
        sides = [years[["fishing_year"]].merge(side, how="left") for side in (caught, landed)]
        leaders = pd.concat([side.at_stake / side.total for side in sides], axis="columns").max(axis="columns")
        step = step_for(years.share_of_landings * leaders, 0.01)
        step = step.where(sides[0].is_shown.isin([True]) & sides[1].is_shown.isin([True]))
        return {"share_of_landings": to_step(years.share_of_landings, step), "share_of_landings_rounded_to": step}

    def cells(self, years: pd.DataFrame) -> pd.DataFrame:
        """The catch in each year and level of each dimension. Shares are of the rounded catches in `years`."""
        cells, catch = self.rows("catch_by_year"), f"catch_{self.unit}"
        if not self.is_screened or cells.empty:
            return self._without_unknown(cells)
        effort = self.reader.table("marts.fishery_effort")
        levels = {name: effort[name].cast("string") for name in cells.dimension.unique()}
        records = (
            effort.select("fishery", "fishing_year", "vessel_id", caught=record_catch(effort), **levels)
            .filter(_.fishery == self.fishery)
            .pivot_longer(list(levels), names_to="dimension", values_to="level")
        )
        exposed = exposure(self.reader, records, ["fishing_year", "dimension", "level"], self.min_vessels)
        cells = protect(cells, catch, exposed.astype({"level": cells.level.dtype}))
        total = cells.fishing_year.map(years.set_index("fishing_year")[catch])
        return cells.assign(catch_share=(cells[catch] / total.where(total > 0)).clip(upper=1).round(2))

    def map(self) -> tuple[pd.DataFrame, int]:
        """The cells of the catch map that may be shown, and the number that may not."""
        cells, catch = self.rows("catch_map"), f"catch_{self.unit}"
        shown = cells[cells.vessels >= self.min_vessels]
        if self.is_screened and len(shown):
            shown = protect(shown, catch, self._exposure(cell_corners(cells))).dropna(subset=catch)
        return shown, len(cells) - len(shown)

    def thresholds(self) -> pd.DataFrame:
        """What each core fleet rule would keep. Two rows may differ by one vessel, so all take the fleet's step."""
        grid = self.rows("core_fleet_grid")
        grid = grid[grid.vessels >= self.min_vessels]
        if not self.is_screened or grid.empty:
            return grid
        fleet = self._exposure({"fishery": _.fishery}, where=_.vessel_id.notnull())
        step = step_for(fleet.at_stake / fleet.total, 0.01).iloc[0]
        return grid.assign(catch_share_kept=to_step(grid.catch_share_kept, step), catch_share_kept_rounded_to=step)
