"""What the fleet catches, and its logbook.

A tow meets a Poisson number of schools, whose sizes are log-logistic. So catches have a heavy tail, and come from none
of the families that cpue fits.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from benchmarks.misleading.sea import CELL_DEGREES, FIRST_MONTH, FIRST_YEAR, GRID, OTHER_SPECIES, Sea, new_sea
from benchmarks.misleading.trips import RECORDS, USUAL_HOURS, plan_tows

Zeros = Literal["absent", "rare", "many"]
Factor = np.ndarray | float

TAIL = 2.5  # the chance that a school is over some large size falls as this power of the size
USUAL_KG = 200.0  # of the stock, in a tow of usual length at a density of 1
OTHERS = [f"other_{number}_kg" for number in range(OTHER_SPECIES)]
OTHERS_KG = np.geomspace(400, 80, OTHER_SPECIES)


@dataclass(frozen=True)
class Schooling:
    """How a species is spread through the water."""

    schools: float  # met in a tow of usual length, at a density of 1
    exponent: float  # the number of schools goes with density to this power, and their size makes up the rest
    scattered: float = 0  # the share of the fish that are in no school, and of which every tow takes some


SCHOOLING: dict[Zeros, Schooling] = {
    "absent": Schooling(schools=3, exponent=0, scattered=0.1),
    "rare": Schooling(schools=5, exponent=0.25),
    "many": Schooling(schools=1, exponent=0.6),
}
OTHERS_SCHOOLING = Schooling(schools=2, exponent=0.6)


@dataclass(frozen=True)
class Fleet:
    records: pd.DataFrame
    truth: np.ndarray  # the canonical index of the stock

    def with_columns(self, **columns: Any) -> "Fleet":
        return replace(self, records=self.records.assign(**columns))

    def only(self, is_kept: "pd.Series[bool] | np.ndarray") -> "Fleet":
        return replace(self, records=self.records[is_kept].reset_index(drop=True))


def start(seed: int, records: int = RECORDS) -> tuple[np.random.Generator, Sea, pd.DataFrame]:
    """The random numbers, the sea and the tows of a fleet that spreads its effort evenly."""
    rng = np.random.default_rng(seed)
    return rng, new_sea(rng), plan_tows(rng, records=records)


def encounter(
    rng: np.random.Generator, density: np.ndarray, effort: Factor, schooling: Schooling, school_size: Factor = 1.0
) -> np.ndarray:
    """Catches whose mean is density times effort. Larger schools are fewer, so `school_size` leaves the mean alone."""
    expected = schooling.schools * density**schooling.exponent * effort / school_size
    met = rng.poisson(expected)
    chances = rng.random(met.sum())
    sizes = (chances / (1 - chances)) ** (1 / TAIL) * np.sinc(1 / TAIL)  # with a mean of 1
    totals = np.bincount(np.arange(met.size).repeat(met.ravel()), sizes, met.size).reshape(met.shape)
    scattered = schooling.scattered * rng.gamma(4, 1 / 4, met.shape)
    return density * effort * (scattered + (1 - schooling.scattered) * totals / expected)


def logbook(rng: np.random.Generator, tows: pd.DataFrame) -> pd.DataFrame:
    """What is written down of each tow, but for its catch."""
    cells = GRID.iloc[tows.cell].reset_index(drop=True)
    east, north = rng.uniform(-0.5, 0.5, (2, len(tows)))
    first_months = np.datetime64(f"{FIRST_YEAR - 1}-{FIRST_MONTH:02}") + 12 * tows.year.to_numpy()
    minutes = (60 * (24 * (tows.day_of_fishing_year - 1) + tows.hour)).to_numpy().astype("timedelta64[m]")
    start_time = pd.DatetimeIndex(first_months + minutes)
    columns = {
        "fishing_year": FIRST_YEAR + tows.year,
        "month": start_time.month,
        "day_of_fishing_year": tows.day_of_fishing_year,
        "start_time": start_time,
        "vessel_id": "V" + tows.vessel.astype(str),
        "trip_id": "T" + tows.trip.astype(str),
        "stat_area": cells.stat_area,
        "start_longitude": (cells.longitude + CELL_DEGREES * east).round(3),
        "start_latitude": (cells.latitude + CELL_DEGREES * north).round(3),
        "bottom_depth_m": (cells.bottom_depth_m - 70 * north).round(),
        "duration_h": tows.duration_h,
    }
    return pd.DataFrame(columns)


def trawl(
    rng: np.random.Generator,
    sea: Sea,
    tows: pd.DataFrame,
    zeros: Zeros = "absent",
    *,
    density: np.ndarray | None = None,
    aim: Factor = 1.0,
    aim_at_others: Factor = 1.0,
    school_size: Factor = 1.0,
    others_schooling: Schooling = OTHERS_SCHOOLING,
) -> Fleet:
    """Catches by weight, of the stock and of the other species.

    `density` replaces the stock's at each tow. `aim` multiplies the number of its schools that a tow meets, and
    `aim_at_others` does that by tow and species. A vessel's power is how much it takes from each school.
    """
    density = sea.stock_at(tows) if density is None else density
    effort, power = tows.duration_h.to_numpy() / USUAL_HOURS, tows.power.to_numpy()
    ours = encounter(rng, density, effort * aim, SCHOOLING[zeros], school_size)
    others = encounter(rng, sea.others_at(tows), effort[:, None] * aim_at_others, others_schooling)
    catches_kg = np.column_stack([USUAL_KG * ours, OTHERS_KG * others]) * power[:, None]
    catches = pd.DataFrame(catches_kg.round(1), columns=["catch_kg", *OTHERS])
    return Fleet(logbook(rng, tows).join(catches), sea.true_index)


def angle(rng: np.random.Generator, sea: Sea, tows: pd.DataFrame, zeros: Zeros = "absent") -> Fleet:
    """Catches by number, of about six fish. So few are taken that some records are empty, whatever `zeros` is."""
    fish = encounter(rng, sea.stock_at(tows), tows.duration_h.to_numpy() / USUAL_HOURS, SCHOOLING[zeros])
    counts = rng.poisson(6 * tows.power.to_numpy() * fish)
    return Fleet(logbook(rng, tows).assign(catch_count=counts), sea.true_index)


def longline(rng: np.random.Generator, sea: Sea, tows: pd.DataFrame, competitor: Factor = 0.05) -> Fleet:
    """Catches by number, on hooks that each hold the first fish to bite. `competitor` is its mean bites to a hook."""
    hooks = 100 * rng.integers(5, 16, len(tows))
    ours = 0.03 * tows.power.to_numpy() * encounter(rng, sea.stock_at(tows), 1.0, SCHOOLING["absent"])
    theirs = competitor * encounter(rng, np.sqrt(sea.others_at(tows)[:, 0]), 1.0, SCHOOLING["absent"])
    filled = rng.binomial(hooks, -np.expm1(-ours - theirs))
    caught = rng.binomial(filled, ours / (ours + theirs))
    share = np.clip(filled / hooks, 1e-12, 1 - 0.5 / hooks)
    records = logbook(rng, tows).assign(
        hooks=hooks,
        effective_hooks=hooks * share / -np.log1p(-share),  # Rothschild (1967)
        catch_count=caught,
        other_count=filled - caught,
    )
    return Fleet(records, sea.true_index)


def sound(seed: int, zeros: Zeros = "absent", counts: bool = False, records: int = RECORDS) -> Fleet:
    """A fleet whose catch rates follow the stock, once vessel, month and area are allowed for."""
    rng, sea, tows = start(seed, records)
    return angle(rng, sea, tows, zeros) if counts else trawl(rng, sea, tows, zeros)


def sound_longline(seed: int) -> Fleet:
    """Few of its hooks are filled, and the competitor has no trend."""
    return longline(*start(seed))
