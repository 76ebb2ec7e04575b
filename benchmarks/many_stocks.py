"""One block of settings with `each`, for some of the 20 species of a simulated fleet."""

import json
from pathlib import Path

from benchmarks.fleets import FIXED
from benchmarks.many_species import SOURCE, SPECIES, write_sets

SETTINGS = """
[fishery.stock]
each = {{ species = {species} }}

[model.index]
fishery = "stock"
terms = {terms}
"""


def write_many_stocks(folder: Path, sets: int, stocks: int) -> None:
    """Every species is loaded, however few are modelled. Any earlier warehouse is removed."""
    write_sets(folder, sets)
    (folder / "warehouse.duckdb").unlink(missing_ok=True)
    block = SETTINGS.format(species=json.dumps(SPECIES[:stocks]), terms=json.dumps(["vessel_id", *FIXED]))
    (folder / "cpue.toml").write_text(SOURCE + block, encoding="utf-8")
