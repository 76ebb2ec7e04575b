"""Whether each fishery's catch is weighed or counted, settled from what was loaded before dbt starts."""

import json
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.checks.stored import announce
from warehouse.errors import SettingsError
from warehouse.findings import Finding, caution
from warehouse.store.inserting import replace_table
from warehouse.store.schema import declare, existing_columns

CATCH_COLUMN = declare(
    "config.catch_column",
    "One row per effort file, species and measure in its catch_columns or count_columns.",
    file_id=("integer", "The row of raw.source_file."),
    species=("text", "The species."),
    measure=("text", "weight or number."),
)
WIDE_KEYS = {"weight": "catch_columns", "number": "count_columns"}
HOW_TO_LOAD = {
    "weight": "catch_columns in the effort source, or catch_kg in a catch source",
    "number": "count_columns in the effort source, or catch_count in a catch source",
}


def _loaded(con: DuckDBPyConnection, species: str, sources: dict[int, Any]) -> dict[str, bool]:
    """The measures that the species has, each with whether a source asks for it in so many words."""
    found = {}
    rows = con.execute(
        "select file_id, count(catch_kg), count(catch_count) from raw.catch where species = ? group by 1", [species]
    )
    for file_id, weights, counts in rows.fetchall():
        if weights:
            found["weight"] = True
        if counts:
            found["number"] = found.get("number", False) or "catch_count" in sources[file_id].get("columns", {})
    for measure, key in WIDE_KEYS.items():
        if any(species in source.get(key, {}) for source in sources.values()):
            found[measure] = True
    return found


def _measure(name: str, species: str, stated: str | None, loaded: dict[str, bool]) -> tuple[str, list[Finding]]:
    """A fishery's measure, with a finding if it was chosen over another."""
    if stated and loaded and stated not in loaded:
        raise SettingsError(
            f'cpue.toml: [fishery.{name}] has measure = "{stated}", but the catch of {species} is loaded only by '
            f"{next(iter(loaded))}. Remove measure, or map {HOW_TO_LOAD[stated]}."
        )
    if stated or len(loaded) < 2:
        return stated or next(iter(loaded), "weight"), []
    choice = 'Set measure = "weight" or measure = "number".'
    if loaded["number"]:
        raise SettingsError(f"cpue.toml: [fishery.{name}]: {species} is loaded both by weight and by number. {choice}")
    text = f"[fishery.{name}]: {species} has a catch_count column as well as weights, and the weights are used."
    return "weight", [caution("two_measures", text, remedy=choice)]


def settle_measures(con: DuckDBPyConnection) -> list[Finding]:
    """Write config.catch_column, and fill in config.fishery's measure. Print and return any findings."""
    files = con.execute("select file_id, settings from raw.source_file").fetchall()
    sources = {file_id: json.loads(settings) for file_id, settings in files}
    wide = [
        {"file_id": file_id, "species": species, "measure": measure}
        for file_id, source in sources.items()
        for measure, key in WIDE_KEYS.items()
        for species in source.get(key, {})
    ]
    replace_table(con, CATCH_COLUMN, wide)
    fisheries = con.execute("select fishery, species, measure, catch_basis from config.fishery").fetchall()
    findings = []
    for name, species, stated, basis in fisheries:
        measure = "weight"
        if basis != "landed":
            measure, found = _measure(name, species, stated, _loaded(con, species, sources))
            findings += announce(found)
        con.execute("update config.fishery set measure = ? where fishery = ?", [measure, name])
    return findings


def counted_fisheries(con: DuckDBPyConnection) -> set[str]:
    """The fisheries whose catch is in numbers of fish. A warehouse older than counts has none."""
    if "measure" not in existing_columns(con, "config", "fishery"):
        return set()
    return {row[0] for row in con.execute("select fishery from config.fishery where measure = 'number'").fetchall()}
