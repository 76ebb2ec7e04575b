"""Every check of the built marts, in order, and the fisheries that each finding goes with."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from duckdb import DuckDBPyConnection

from warehouse.checks import dates, grooming, sources
from warehouse.checks.expressions import confirm_expressions
from warehouse.checks.few_records import few_as_notes
from warehouse.checks.fisheries import check_fishery, check_subareas
from warehouse.checks.members import check_members, headings
from warehouse.checks.reach import for_fishery
from warehouse.checks.stored import OfFiles, announce, announce_by_fishery, file_findings, store_refresh_findings
from warehouse.checks.surveys import check_surveys
from warehouse.checks.units import unit_changes
from warehouse.checks.weighing import DataFinding, Modelled, as_note, columns_used, judged
from warehouse.findings import Finding
from warehouse.settings import Settings
from warehouse.settings.expressions.stored import confirm_variables
from warehouse.settings.fishery import block_of


def _of_whole_tables(con: DuckDBPyConnection) -> list[OfFiles]:
    return [
        *few_as_notes(con, list(file_findings(con))),
        *sources.unmatched_values(con),
        *sources.rectangles_as_numbers(con),
        *dates.years_without_months(con),
        *grooming.merged_names(con),
        *grooming.overlaps(con),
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


def _files_of(con: DuckDBPyConnection, fishery: str) -> set[str]:
    rows = con.execute("select distinct source_file from intermediate.int_ungroomed_tally where fishery = ?", [fishery])
    return {file for (file,) in rows.fetchall()}


def _shared_out(found: Sequence[OfFiles], files: Mapping[str, set[str]], settings: Settings) -> list[DataFinding]:
    """Each finding once for each fishery whose `files` it touches, or else once with no fishery."""
    shared = [for_fishery(each.finding, None, settings) for each in found if not any(map(each.touches, files.values()))]
    for name, own in files.items():
        shared += [for_fishery(each.finding, name, settings) for each in found if each.touches(own)]
    return shared


def _judged(findings: Iterable[Finding], settings: Settings, modelled: Modelled) -> list[Finding]:
    return [judged(each, columns_used(modelled, each.fishery, settings.fishery)) for each in findings]


def _announce_once(findings: Iterable[Finding]) -> None:
    """Announce findings that several fisheries share. Each is a warning if it is one for any of them."""
    once: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda finding: not finding.is_warning):
        once.setdefault(finding.sentence(), replace(finding, fishery=None))
    announce(once.values())


def check_marts(
    con: DuckDBPyConnection,
    settings: Settings,
    modelled: Modelled,
    earlier: Iterable[Finding] = (),
    of_sources: Sequence[OfFiles] = (),
) -> None:
    """Refuse settings that the data cannot meet. Print the warnings, and store all with those already printed."""
    files = {name: _files_of(con, name) for name in settings.fishery}
    names: list[str | None] = [*settings.fishery] if settings.fishery else [None]
    of_grooming = [for_fishery(each, name, settings) for name in names for each in _of_grooming(con, settings, name)]
    by_year = {(each.fishery, each.rule) for each in of_grooming if each.rule and each.is_warning}
    of_tables = [  # a rule that is named for a fishery's years is not named again for the whole table
        as_note(each, (each.fishery, each.rule) in by_year)
        for each in _shared_out(_of_whole_tables(con), files, settings)
    ]
    # These come first, since they may explain a refusal.
    _announce_once(_judged(of_tables, settings, modelled))
    announce_by_fishery(_judged(of_grooming, settings, modelled), partial(headings, settings))

    confirm_expressions(con, settings)
    confirm_variables(con, settings.bound_variables.values())
    check_subareas(con, settings)
    of_settings: list[Finding] = []
    for name, fishery in settings.fishery.items():
        if block_of(fishery) is None:
            found = check_fishery(con, name, fishery, settings.expressions_of(name))
            of_settings += [for_fishery(each, name, settings) for each in found]
    of_settings += check_members(con, settings)
    of_surveys = check_surveys(con, settings)

    findings = [
        *earlier,
        *of_settings,
        *of_grooming,
        *_shared_out(of_sources, files, settings),
        *of_tables,
        *of_surveys,
    ]
    distinct = {(finding.fishery, finding.sentence()): finding for finding in findings}
    store_refresh_findings(con, list(distinct.values()), settings.fishery, modelled)
