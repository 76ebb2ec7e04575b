"""A simulated fleet that catches 20 species with three tactics, as a project."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.fleets import FIXED
from warehouse.simulation.fleet import simulate_fleet

TACTICS = 3
OTHERS = [f"S{number:02d}" for number in range(4, 21)]  # beside hake, hoki and ling
SPECIES = ["HAK", "HOK", "LIN", *OTHERS]
SOURCE = f"""\
[[source]]
table = "effort"
path = "sets.csv"
catch_columns = {{ {", ".join(f'{code} = "{code}"' for code in SPECIES)} }}
"""
SETTINGS = f"""\
{SOURCE}
[fishery.hake]
species = "HAK"

[model.unclustered]
fishery = "hake"
terms = {json.dumps(["vessel_id", *FIXED])}

[model.clusters]
like = "unclustered"
targeting = {{ method = "clusters" }}
"""


def _other_catches(trips: pd.Series) -> pd.DataFrame:
    """Each trip has a tactic, which catches a third of the other species in most sets and the rest in few."""
    rng, trip = np.random.default_rng(1), pd.factorize(trips)[0]
    is_sought = rng.integers(0, TACTICS, trip.max() + 1)[trip, None] == np.arange(len(OTHERS)) % TACTICS
    is_caught = rng.random(is_sought.shape) < np.where(is_sought, 0.8, 0.15)
    return pd.DataFrame(is_caught * np.ceil(rng.lognormal(np.where(is_sought, 6, 4))), columns=OTHERS)


def write_sets(folder: Path, sets: int) -> None:
    """The file is kept from one run to the next."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "sets.csv").exists():
        tows = simulate_fleet(sets, years=30, vessels=200, areas=20).tows
        tows = tows.drop(columns=["fishing_year", "total_catch_kg"]).join(_other_catches(tows.trip_id))
        options = pyarrow.csv.WriteOptions(quoting_style="none")
        pyarrow.csv.write_csv(pa.Table.from_pandas(tows), folder / "part", options)
        (folder / "part").replace(folder / "sets.csv")


def write_many_species(folder: Path, sets: int) -> None:
    write_sets(folder, sets)
    (folder / "cpue.toml").write_text(SETTINGS, encoding="utf-8")
