"""Whether each fishery's catch is weighed or counted, settled from what was loaded before dbt starts."""

import json
from collections.abc import Collection
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.checks.stored import announce
from warehouse.errors import SettingsError
from warehouse.findings import Finding, Technical, caution
from warehouse.settings.expressions.fisheries import MEASURE_COLUMNS
from warehouse.settings.section import heading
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


def _shared(con: DuckDBPyConnection, section: str, listed: list[str], sources: dict[int, Any]) -> dict[str, bool]:
    """As `_loaded`, for the measures that all of a fishery's species have. One that is not loaded at all has no say."""
    each = {species: loaded for species in listed if (loaded := _loaded(con, species, sources))}
    shared = [measure for measure in WIDE_KEYS if each and all(measure in loaded for loaded in each.values())]
    if each and not shared:
        weighed, counted = (
            next(species for species in each if other not in each[species]) for other in ("number", "weight")
        )
        raise SettingsError(
            f"cpue.toml: {section}: its species cannot be summed, since {weighed} is loaded only by weight and "
            f"{counted} only by number."
        )
    return {measure: any(loaded[measure] for loaded in each.values()) for measure in shared}


def _measure(section: str, species: str, stated: str | None, loaded: dict[str, bool]) -> tuple[str, list[Finding]]:
    """A fishery's measure, with a finding if it was chosen over another."""
    if stated and loaded and stated not in loaded:
        raise SettingsError(
            f'cpue.toml: {section} has measure = "{stated}", but the catch of {species} is loaded only by '
            f"{next(iter(loaded))}. Remove measure, or map {HOW_TO_LOAD[stated]}."
        )
    if stated or len(loaded) < 2:
        return stated or next(iter(loaded), "weight"), []
    choice = 'Set measure = "weight" or measure = "number".'
    if loaded["number"]:
        raise SettingsError(f"cpue.toml: {section}: {species} is loaded both by weight and by number. {choice}")
    has = Technical(f"{section}: {species} has a catch_count column", f"{species} has numbers of fish")
    return "weight", [caution("two_measures", has, " as well as weights, and the weights are used.", remedy=choice)]


def _check_expressions(
    con: DuckDBPyConnection, name: str, section: str, measure: str, loaded: Collection[str]
) -> list[str] | None:
    """Refuse an expression that reads a catch which would always be null.

    Returns the measures that the fishery's `catch_kg` reads, or None if it has none.
    """
    read = None
    expressions = "select setting, name, coalesce(made_from, []) from config.fishery_expression where fishery = ?"
    for setting, label, columns in con.execute(expressions, [name]).fetchall():
        uses = [own for own, column in MEASURE_COLUMNS.items() if column in columns]
        if setting == "catch_kg":
            read = uses
        for used in uses:
            if setting == "where" and used != measure:
                raise SettingsError(
                    f"cpue.toml: {section}: its filter '{label}' reads {MEASURE_COLUMNS[used]}, but the fishery "
                    f"is by {measure}, so its catch is in {MEASURE_COLUMNS[measure]}."
                )
            if setting == "catch_kg" and loaded and used not in loaded:
                raise SettingsError(
                    f"cpue.toml: {section}: its catch_kg reads {MEASURE_COLUMNS[used]}, but its species' catch "
                    f"is known only by {next(iter(loaded))}. Estimates by {used} need {HOW_TO_LOAD[used]}."
                )
    return read


def settle_measures(con: DuckDBPyConnection) -> list[Finding]:
    """Write config.catch_column, and fill in config.fishery's measures. Print and return any findings."""
    files = con.execute("select file_id, settings from raw.source_file").fetchall()
    sources = {file_id: json.loads(settings) for file_id, settings in files}
    wide = [
        {"file_id": file_id, "species": species, "measure": measure}
        for file_id, source in sources.items()
        for measure, key in WIDE_KEYS.items()
        for species in source.get(key, {})
    ]
    replace_table(con, CATCH_COLUMN, wide)
    fisheries = con.execute(
        "select fishery, species, species_list, measure, catch_basis, is_derived, member_of from config.fishery"
    ).fetchall()
    findings = []
    for name, species, listed, stated, basis, is_derived, block in fisheries:
        section = heading("fishery", name, block)
        measure, loaded = "weight", {"weight": True}
        if basis != "landed":
            loaded = _shared(con, section, listed, sources)
            if not is_derived:
                measure, found = _measure(section, species, stated, loaded)
                findings += announce(found)
        is_skipped = block is not None and not loaded and not is_derived  # so its measure is not known
        read = None if is_skipped else _check_expressions(con, name, section, measure, loaded)
        read = [measure] if read is None else read
        con.execute(
            "update config.fishery set measure = ?, reads_weight = ?, reads_number = ? where fishery = ?",
            [measure, "weight" in read, "number" in read, name],
        )
    return findings


def counted_fisheries(con: DuckDBPyConnection) -> set[str]:
    """The fisheries whose catch is in numbers of fish. A warehouse older than counts has none."""
    if "measure" not in existing_columns(con, "config", "fishery"):
        return set()
    return {row[0] for row in con.execute("select fishery from config.fishery where measure = 'number'").fetchall()}
