"""`cpue run --strict`: the serious findings that nobody has accepted."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from duckdb import DuckDBPyConnection

from analysis.pipeline.plan import Plan
from warehouse.checks.members import empty_members
from warehouse.console import counted, say
from warehouse.findings import Finding
from warehouse.store.database import connect
from warehouse.store.findings import read_findings
from warehouse.store.results import NOT_IN_SETTINGS, standings


def carries(own: Finding, of_data: Finding) -> bool:
    """Whether an analysis's finding is its copy of one that the refresh made."""
    if (own.kind, own.fishery) != (of_data.kind, of_data.fishery):
        return False
    return of_data.fishery is not None or of_data.message() in own.message()


def _serious(con: DuckDBPyConnection) -> Iterator[tuple[str | None, Finding]]:
    """Each with its analysis, or None. A finding about the data that a model carries is that model's to answer for."""
    of_analyses = [
        (name, finding)
        for name, standing in standings(con).items()
        if standing.status in ("current", "stale") and standing.message != NOT_IN_SETTINGS
        for finding in read_findings(con, name)
    ]
    answered = [finding for _, finding in of_analyses if finding.severity == "serious" or finding.acknowledged]
    empty = empty_members(con)  # which give no index that could mislead
    for finding in (finding for finding in read_findings(con, None) if finding.fishery not in empty):
        if finding.severity == "serious" and not any(carries(own, finding) for own in answered):
            yield None, finding
    yield from ((name, finding) for name, finding in of_analyses if finding.severity == "serious")


def _key(row: Mapping[str, Any]) -> str:
    """What `--allow` calls this finding and no other analysis's or fishery's."""
    name = row["analysis"] or row["fishery"]
    return f"{name}:{row['kind']}" if name else str(row["kind"])


def unacknowledged(plan: Plan, allowed: Collection[str]) -> list[dict[str, Any]]:
    """The stored serious findings, but for those `allowed` as KIND, ANALYSIS:KIND or FISHERY:KIND. It prints them."""
    with connect(plan.project.database) as con:
        found = list(_serious(con))
    rows = []
    for name, finding in found:
        keys = {finding.kind, *(f"{owner}:{finding.kind}" for owner in (name, finding.fishery) if owner)}
        if keys.isdisjoint(allowed):
            rows.append(
                {"analysis": name, "fishery": finding.fishery, "kind": finding.kind, "message": finding.sentence()}
            )
    for row in rows:
        say(f"Serious: {_key(row)}: {row['message']}")
    if rows:
        say(
            f"Error: --strict found {counted(len(rows), 'serious finding')}. Mend the cause, give a reason in the "
            f"model's `acknowledge`, or name the finding, as in --allow {_key(rows[0])}"
        )
    return rows
