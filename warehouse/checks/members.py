"""The fisheries that `each` makes. One that can give no index is skipped, and a shared finding is said once."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from warehouse.checks.fisheries import doubts, losses, refusal, why_empty
from warehouse.checks.reach import for_fishery
from warehouse.checks.stored import announce_by_fishery
from warehouse.errors import SettingsError, listing
from warehouse.findings import PUBLIC, Finding, Private, caution, written
from warehouse.settings import Settings
from warehouse.settings.fishery import block_of
from warehouse.settings.section import heading
from warehouse.store.findings import read_findings


def headings(settings: Settings, fisheries: list[str]) -> str:
    """The sections of these fisheries. A block's members are named unless all are meant."""
    found = [heading("fishery", name) for name in fisheries if block_of(settings.fishery[name]) is None]
    for block, members in settings.blocks.items():
        if named := [name for name in members if name in fisheries]:
            found.append(heading("fishery", block) if named == members else heading("fishery", listing(named), block))
    return ", ".join(found)


def _too_few_years(con: DuckDBPyConnection, name: str) -> Private | None:
    years = con.execute(
        "select fishing_year, coalesce(core_catch_t, core_catch_count) > 0 from marts.fishery_summary "
        "where fishery = ? and core_records > 0",
        [name],
    ).fetchall()
    with_catch = [year for year, has_catch in years if has_catch]
    if len(with_catch) > 1:
        return None
    if not with_catch:
        return Private("its core vessels caught nothing.", "its core vessels caught nothing.")
    cause = f"it has {'a catch' if years[1:] else 'records'} to model in only one fishing year"
    return Private(f"{cause}, {with_catch[0]}, and an index needs at least two.", f"{cause}.")


def _why_skipped(con: DuckDBPyConnection, name: str, settings: Settings) -> Private | None:
    fishery = settings.fishery[name]
    if unmet := refusal(con, name, fishery):
        return Private(unmet, "its settings need a vessel or a date, which none of its records has.")
    return why_empty(con, name, fishery, settings.expressions_of(name)) or _too_few_years(con, name)


def check_members(con: DuckDBPyConnection, settings: Settings) -> list[Finding]:
    """Refuse a block whose members are all empty. Otherwise print and return each member's findings."""
    findings: list[Finding] = []
    for block, members in settings.blocks.items():
        causes = {name: cause for name in members if (cause := _why_skipped(con, name, settings))}
        if len(causes) == len(members):
            raise SettingsError(
                f"cpue.toml: [fishery.{block}] is empty in every member. For {members[0]}, {causes[members[0]].text}"
            )
        for name in members:
            fishery = settings.fishery[name]
            if name in causes:
                found = [caution("empty_member", "it is skipped, because ", replace(causes[name], is_technical=True))]
            else:
                found = [*losses(con, name, fishery), *doubts(con, name, fishery, settings.expressions_of(name))]
            findings += [for_fishery(each, name, settings) for each in found]
    announce_by_fishery(findings, lambda fisheries: headings(settings, fisheries))
    return findings


def empty_members(con: DuckDBPyConnection) -> dict[str, str]:
    """The members that the last refresh skipped, each with the cause, in words that the public may read."""
    skipped = (finding for finding in read_findings(con, None) if finding.kind == "empty_member")
    return {str(finding.fishery): written(finding.text[1:], PUBLIC) for finding in skipped}
