"""A simulated fleet as a New Zealand extract would hold it, with errors planted in known records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from warehouse.load.tables import SOURCE_TABLES
from warehouse.simulation.fleet import FIRST_YEAR, Fleet

PLANTED_EACH = 12


@dataclass(frozen=True)
class Extract:
    """Tables under our column names. `planted` lists each error with the rule that should find it."""

    effort: pd.DataFrame
    catch: pd.DataFrame
    landing: pd.DataFrame
    vessel: pd.DataFrame
    excluded_event: pd.DataFrame
    planted: pd.DataFrame


def _with_daily_forms(fleet: Fleet) -> pd.DataFrame:
    """In the early years the smallest vessels report each day on a CELR, with no times, depths or positions."""
    tows, species = fleet.tows, list(fleet.abundance)
    daily = tows.vessel_id.isin(fleet.vessels.nsmallest(4, "length_m").vessel_id) & (tows.fishing_year < FIRST_YEAR + 6)
    firsts = ["event_id", "trip_id", "method", "target_species", "stat_area", "fishing_year"]
    days = (
        tows[daily]
        .assign(start_time=tows.start_time.dt.floor("D"), effort_count=1)
        .groupby(["vessel_id", "start_time"], as_index=False)
        .agg(
            dict.fromkeys(firsts, "first")
            | dict.fromkeys(["duration_h", "effort_count", "total_catch_kg", *species], "sum")
        )
    )
    both = [tows[~daily].assign(form_type="TCP"), days.round({"duration_h": 3}).assign(form_type="CEL")]
    return pd.concat(both).sort_values("event_id", ignore_index=True).assign(version_seqno=1)


def _landings(rng: np.random.Generator, effort: pd.DataFrame, catch: pd.DataFrame) -> pd.DataFrame:
    landing = (
        catch.merge(effort[["event_id", "trip_id", "start_time"]])
        .groupby(["trip_id", "species"], as_index=False)
        .agg(green_weight_kg=("catch_kg", "sum"), landed_date=("start_time", "max"))
    )
    return landing.assign(
        green_weight_kg=np.round(landing.green_weight_kg * rng.lognormal(0.06, 0.08, len(landing))),
        landed_date=landing.landed_date.dt.floor("D") + pd.Timedelta(days=1),
        fishstock=landing.species + "4",
        destination="L",
        form_type="CLR",
    )


def _history(vessels: pd.DataFrame) -> pd.DataFrame:
    """Every third vessel gets a larger engine in 2000."""
    table = vessels[["vessel_id", "length_m", "power_kw", "tonnage", "built_year", "flag"]]
    table = table.assign(valid_from=pd.Timestamp("1985-01-01"), valid_to=pd.Timestamp("2999-12-31"))
    refitted = table[::3].assign(valid_from=pd.Timestamp("2000-07-01"), power_kw=table.power_kw[::3] + 300)
    table.loc[refitted.index, "valid_to"] = pd.Timestamp("2000-06-30")
    return pd.concat([table, refitted]).sort_values(["vessel_id", "valid_from"])


def _plant_in_effort(rng: np.random.Generator, effort: pd.DataFrame, catch: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """The effort and catch with errors, the excluded events, and the list of what was planted."""
    # One error to a trip, on a trip in one area, so that the rest of the trip shows what was meant.
    trips = effort.groupby("trip_id")
    clear = (trips.stat_area.transform("nunique") == 1) & (trips.size()[effort.trip_id].to_numpy() > 5)
    eligible = (
        effort[clear & (effort.form_type == "TCP") & (effort.HAK > 0)].groupby("trip_id").sample(random_state=rng)
    )
    unused, planted = list(rng.permutation(eligible.index)), []

    def take(rule: str, events: pd.Series | None = None) -> list[int]:
        rows = [unused.pop() for _ in range(PLANTED_EACH)]
        planted.append(pd.DataFrame({"rule": rule, "event_id": effort.event_id[rows] if events is None else events}))
        return rows

    def hake_of(rows: list[int]) -> pd.Series:
        return catch.event_id.isin(effort.event_id[rows]) & (catch.species == "HAK")

    for rule, column, value in (
        ("missing_vessel", "vessel_id", None),
        ("missing_date", "start_time", pd.NaT),
        ("impossible_date", "start_time", pd.Timestamp("1900-01-01")),
        ("missing_method", "method", None),
        ("missing_target", "target_species", None),
        ("missing_area", "stat_area", None),
        ("impossible_position", "start_latitude", -143.5),
        ("position_outside_area", "start_longitude", 150.0),
        ("end_far_from_start", "end_latitude", -34.0),
        ("groundrope_below_seabed", "groundrope_depth_m", 2500.0),
        ("out_of_range", "speed_kn", 42.0),
        ("out_of_range", "bottom_depth_m", 0.0),
    ):
        effort.loc[take(rule), column] = value
    effort.loc[take("latitude_sign"), "start_latitude"] *= -1
    effort.loc[take("duration_against_times"), "duration_h"] *= 10
    effort.loc[take("end_before_start"), "end_time"] -= pd.Timedelta(days=30)
    rows = take("catch_above_total")
    catch.loc[hake_of(rows), "catch_kg"] = 10 * effort.total_catch_kg[sorted(rows)].to_numpy()
    catch.loc[hake_of(take("negative_weight")), "catch_kg"] = -1
    rows = take("excluded_event")
    excluded = pd.DataFrame({"event_id": effort.event_id[rows], "reason": "area misreported"})
    rows = take("superseded_version")
    old_effort, old_catch = effort.loc[rows].assign(duration_h=9.0), catch[hake_of(rows)].assign(catch_kg=7.0)
    effort.loc[rows, "version_seqno"] = 2
    catch.loc[catch.event_id.isin(effort.event_id[rows]), "version_seqno"] = 2
    spare = pd.Series(effort.event_id.max() + 1 + np.arange(2 * PLANTED_EACH))
    new, orphan = spare[:PLANTED_EACH], spare[PLANTED_EACH:]
    extra_effort = [
        old_effort,
        effort.loc[take("duplicate_event")],
        effort.loc[take("conflicting_event")].assign(vessel_id="9999"),
        effort.loc[take("repeated_tow", new)].assign(event_id=new.to_numpy()),
    ]
    extra_catch = [
        old_catch,
        catch[hake_of(take("duplicate_catch"))],
        catch[hake_of(take("catch_without_effort", orphan))].assign(event_id=orphan.to_numpy()),
    ]
    listed = pd.concat(planted).astype({"event_id": "Int64"})
    return pd.concat([effort, *extra_effort]), pd.concat([catch, *extra_catch]), excluded, listed


def _plant_in_landings(rng: np.random.Generator, landing: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = rng.choice(landing.index[landing.green_weight_kg > 500], (3, PLANTED_EACH), replace=False)
    landing.loc[rows[0], "green_weight_kg"] *= 100
    twice, held = landing.loc[rows[1]].assign(form_type="CEL"), landing.loc[rows[2]].assign(destination="R")
    rules = np.repeat(["landing_above_estimate", "duplicate_landing", "held_landing"], PLANTED_EACH)
    planted = pd.DataFrame({"rule": rules, "trip_id": landing.trip_id[rows.ravel()]}).astype({"trip_id": "Int64"})
    return pd.concat([landing, twice, held]), planted


def simulate_extract(fleet: Fleet) -> Extract:
    rng = np.random.default_rng(1)
    effort = _with_daily_forms(fleet).astype({"stat_area": "Int64"})
    catch = effort.melt(["event_id", "version_seqno"], list(fleet.abundance), "species", "catch_kg")
    catch = catch[catch.catch_kg > 0].sort_values(["event_id", "species"], ignore_index=True)
    landing = _landings(rng, effort, catch)
    effort, catch, excluded, in_effort = _plant_in_effort(rng, effort, catch)
    landing, in_landings = _plant_in_landings(rng, landing)
    return Extract(effort, catch, landing, _history(fleet.vessels), excluded, pd.concat([in_effort, in_landings]))


def as_delivered(table: str, frame: pd.DataFrame) -> str:
    """Tab-separated, with the extract's own headers, nulls and dates."""
    columns = [column for column in SOURCE_TABLES[table].columns if column.name in frame]
    delivered = frame[[column.name for column in columns]]
    headers = [next((a for a in column.aliases if not a.startswith("trunc")), column.name) for column in columns]
    return delivered.to_csv(
        sep="\t",
        index=False,
        header=headers,
        na_rep="NULL",
        date_format="%b %d %Y %I:%M%p",
        float_format="%.10g",
        lineterminator="\n",
    )
