"""A simulated fleet in two successive years' extracts, between which every step of a bridge but `software` changes."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from benchmarks.fleets import FIXED
from warehouse.simulation.fleet import simulate_fleet

SETTINGS = """\
[[source]]
table = "effort"
path = "tows.csv"
catch_columns = {{ HAK = "HAK" }}

[fishery.hake]
species = "HAK"
core = {{ catch_share = {share} }}
depth_m = [0, {deepest}]

[model.updated]
fishery = "hake"
terms = {terms}
candidates = {candidates}
"""


def write_settings(folder: Path, is_update: bool, has_new_filter: bool = False) -> None:
    terms, candidates = (FIXED[1:], ["vessel_id", FIXED[0]]) if is_update else (FIXED[2:], ["vessel_id"])
    text = SETTINGS.format(
        share=0.95 if is_update else 0.9,
        deepest=700 if has_new_filter else 2000,
        terms=json.dumps(terms),
        candidates=json.dumps(candidates),
    )
    (folder / "cpue.toml").write_text(text, encoding="utf-8")


def write_extract(folder: Path, tows: int, is_update: bool) -> None:
    """The update has a new year, and one tow in 50 is late, another removed and another revised."""
    rows = simulate_fleet(tows, years=30, vessels=200, areas=20).tows
    lot = rows.event_id.astype(int) % 50
    if is_update:
        rows = rows.assign(HAK=rows.HAK.mask(lot == 0, 1.5 * rows.HAK))[lot != 1]
    else:
        rows = rows[(lot != 2) & (rows.fishing_year < rows.fishing_year.max())]
    folder.mkdir(parents=True, exist_ok=True)
    table = pa.Table.from_pandas(rows.drop(columns="fishing_year"), preserve_index=False)
    pyarrow.csv.write_csv(table, folder / "tows.csv", pyarrow.csv.WriteOptions(quoting_style="none"))
    write_settings(folder, is_update)
