"""Simulated fleets of 30 years, 200 vessels and 20 areas, each as a project."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from warehouse.simulation.fleet import simulate_fleet

PIECE = 1_000_000
CANDIDATES = [
    "vessel_id",
    "month",
    "stat_area",
    "target_species",
    "method",
    "poly(bottom_depth_m, 3)",
    "poly(log(duration_h), 3)",
    "poly(start_latitude, 3)",
    "poly(speed_kn, 3)",
    "poly(start_hour, 3)",
]
FIXED = ["month", "stat_area", "target_species", "poly(bottom_depth_m, 3)", "log(duration_h)"]
SMOOTHS = [
    "vessel_id",
    "month",
    "stat_area",
    "smooth(bottom_depth_m)",
    "smooth(log(duration_h))",
    "smooth(start_latitude)",
]
BESIDE_FIELDS = ["vessel_id", "month", "target_species", "poly(bottom_depth_m, 3)", "log(duration_h)"]
SETTINGS = f"""\
[[source]]
table = "effort"
path = "tows_*.csv"
catch_columns = {{ HAK = "HAK", HOK = "HOK", LIN = "LIN" }}

[fishery.hake]
species = "HAK"

[model.search]
fishery = "hake"
candidates = {json.dumps(CANDIDATES)}
interactions = true

[model.search_alone]
fishery = "hake"
candidates = {json.dumps(CANDIDATES)}
interactions = true
diagnostics = false

[model.year]
fishery = "hake"

[model.fixed]
fishery = "hake"
terms = {json.dumps(["vessel_id", *FIXED])}

[model.mixed]
fishery = "hake"
terms = {json.dumps(FIXED)}
random = ["vessel_id/method"]

[model.mixed_alone]
fishery = "hake"
terms = {json.dumps(FIXED)}
random = ["vessel_id/method"]
diagnostics = false

[model.delta]
fishery = "hake"
family = "delta-lognormal"
terms = {json.dumps(["vessel_id", *FIXED])}

[model.tweedie]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(FIXED)}
random = ["vessel_id"]

[model.tweedie_alone]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(FIXED)}
random = ["vessel_id"]
diagnostics = false

[model.smooths]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(SMOOTHS)}

[model.smooths_alone]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(SMOOTHS)}
diagnostics = false

[model.smooths_mixed]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(SMOOTHS[1:])}
random = ["vessel_id"]

[model.smooths_mixed_alone]
like = "smooths_mixed"
diagnostics = false

[model.gamma]
like = "fixed"
family = "gamma"

[model.censored]
like = "fixed"
censor = {{ below = 50 }}

[model.unspatial]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(BESIDE_FIELDS)}

[model.spatial]
fishery = "hake"
family = "tweedie"
terms = {json.dumps(BESIDE_FIELDS)}
spatial = {{}}
"""
# The largest fleet does without, since a variable would add to the work of the refresh that it times.
QUARTERS = """
[variables]
region = "cast(stat_area as integer) % 6"

[model.quarters]
like = "fixed"
period = "quarter"
by = "region"
"""


def write_fleet(folder: Path, tows: int) -> None:
    """The files are kept from one run to the next."""
    folder.mkdir(parents=True, exist_ok=True)
    for first in range(0, tows, PIECE):
        path = folder / f"tows_{first // PIECE:02d}.csv"
        if not path.exists():
            fleet = simulate_fleet(min(PIECE, tows - first), years=30, vessels=200, areas=20, first_event=first + 1)
            table = pa.Table.from_pandas(fleet.tows.drop(columns="fishing_year"))
            pyarrow.csv.write_csv(table, folder / "part", pyarrow.csv.WriteOptions(quoting_style="none"))
            (folder / "part").replace(path)
    (folder / "cpue.toml").write_text(SETTINGS + QUARTERS * (tows <= PIECE), encoding="utf-8")
