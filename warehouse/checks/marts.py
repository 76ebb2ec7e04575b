"""Every check of the built marts, in order, and the fisheries that each finding goes with."""

from collections.abc import Iterable
from dataclasses import replace

from duckdb import DuckDBPyConnection

from warehouse.checks import dates, grooming, sources
from warehouse.checks.expressions import confirm_expressions
from warehouse.checks.fisheries import check_fishery, check_subareas
from warehouse.checks.stored import OfFiles, announce, file_findings, store_refresh_findings
from warehouse.checks.surveys import check_surveys
from warehouse.checks.units import unit_changes
from warehouse.console import warn
from warehouse.findings import Finding
from warehouse.settings import Settings
from warehouse.settings.expressions.stored import confirm_variables


def _of_whole_tables(con: DuckDBPyConnection) -> list[OfFiles]:
    return [
        *sources.unmatched_values(con),
        *sources.rectangles_as_numbers(con),
        *dates.years_without_months(con),
        *grooming.merged_names(con),
        *grooming.revisions(con),
        *grooming.not_replaced(con),
        *dates.events_without_years(con),
        *grooming.heavy_rules(con),
    ]


def _of_grooming(con: DuckDBPyConnection, settings: Settings, name: str | None) -> list[Finding]:
    """What grooming did to one fishery's records or, with no name, to all of them."""
    loaded = grooming.Ungroomed.of(con, name)
    return [
        *unit_changes(con, name),
        *grooming.concentrated_rules(con, name, loaded),
        *dates.undated_rows(con, name, settings.fishery[name] if name else None, loaded.years),
        *grooming.groomed_landings(con, name, loaded),
    ]


def _announce_once(by_fishery: dict[str | None, list[Finding]]) -> None:
    """Print each warning once, after the names of the fisheries that share it."""
    sharing: dict[str, list[str | None]] = {}
    for name, findings in by_fishery.items():
        for finding in findings:
            sharing.setdefault(finding.sentence(), []).append(name)
    for sentence, names in sharing.items():
        sections = ", ".join(f"[fishery.{name}]" for name in names if name)
        warn(f"{sections}: {sentence}" if sections else sentence)


def _files_of(con: DuckDBPyConnection, fishery: str) -> set[str]:
    rows = con.execute("select distinct source_file from intermediate.int_ungroomed_tally where fishery = ?", [fishery])
    return {file for (file,) in rows.fetchall()}


def check_marts(
    con: DuckDBPyConnection, settings: Settings, earlier: Iterable[Finding] = (), of_sources: Iterable[OfFiles] = ()
) -> None:
    """Refuse settings that the data cannot meet. Print the findings, and store them with those already printed.

    A finding is stored once for each fishery whose models it goes with, or else once with no fishery.
    """
    confirm_expressions(con, settings)
    confirm_variables(con, settings.bound_variables.values())
    of_tables = _of_whole_tables(con)
    announce(found.finding for found in of_tables)
    check_subareas(con, settings)
    of_settings = {
        name: check_fishery(con, name, fishery, [own for own in settings.fishery_expressions if own.fishery == name])
        for name, fishery in settings.fishery.items()
    }
    names: list[str | None] = [*settings.fishery] if settings.fishery else [None]
    of_grooming = {name: _of_grooming(con, settings, name) for name in names}
    _announce_once(of_grooming)
    of_surveys = check_surveys(con, settings)

    files = {name: _files_of(con, name) for name in settings.fishery}
    of_files = [*of_sources, *file_findings(con), *of_tables]
    findings = [*earlier, *of_grooming.get(None, [])]
    findings += [found.finding for found in of_files if not any(map(found.touches, files.values()))]
    for name in settings.fishery:
        shared = [found.finding for found in of_files if found.touches(files[name])]
        distinct = {finding.sentence(): finding for finding in (*of_settings[name], *of_grooming[name], *shared)}
        findings += [replace(finding, fishery=name) for finding in distinct.values()]
    store_refresh_findings(con, [*findings, *of_surveys], settings.fishery)
