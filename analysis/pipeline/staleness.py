"""Whether stored results are still those that cpue.toml, the data and the code call for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from duckdb import DuckDBPyConnection

from analysis.pipeline.failures import UNEXPECTED
from analysis.pipeline.kinds import RUNNERS
from analysis.pipeline.plan import EMPTY_FISHERY, Plan
from warehouse.console import warn
from warehouse.errors import CpueError, WarehouseError, listing
from warehouse.findings import Finding, Private, Technical, caution, serious
from warehouse.load.inventory import source_files
from warehouse.settings import Analysis
from warehouse.staleness import forget_run, is_report_current, outdated, record_run
from warehouse.store.database import connect, transaction
from warehouse.store.fingerprints import code_fingerprint, fingerprint
from warehouse.store.results import NOT_IN_SETTINGS, Standing, inputs_changed, set_status, standings

DATA_CHANGED = "Its data have changed since it was fitted."
REFRESH_FAILED = "The last refresh failed, so it may not reflect the present sources and settings."


def are_marts_stale(plan: Plan) -> bool:
    """No server is asked, so after a failed refresh its rows are taken to have changed."""
    if outdated(plan.project, plan.settings, source_files(plan.project, plan.settings.source)):
        return True
    if not plan.has_servers:
        return False
    with connect(plan.project.database) as con:
        return any(standing.message == REFRESH_FAILED for standing in standings(con).values())


def recipe(analysis: Analysis) -> str:
    """A fingerprint of an analysis's settings and files, and of all the code that its runner imports."""
    code = code_fingerprint(RUNNERS[analysis.kind].partition(":")[0])
    return fingerprint(analysis.kind, analysis.options.model_dump(), analysis.file_digests, code)


def reason_to_fit(con: DuckDBPyConnection, analysis: Analysis, standing: Standing | None) -> str | None:
    """Why an analysis's results are not those that cpue.toml and the data now call for; None if they are."""
    if standing is None or standing.run_id is None:
        return "It has not been fitted."
    if standing.message == UNEXPECTED:  # so that an earlier fit to the same data does not hide it
        return "Its last fit failed."
    if standing.recipe != recipe(analysis):
        return "Its settings, or cpue itself, have changed since it was fitted."
    if inputs_changed(con, standing.run_id):
        return DATA_CHANGED
    return None


def present_statuses(con: DuckDBPyConnection, plan: Plan) -> dict[str, Standing]:
    """What results.analysis_status should say, given cpue.toml and the data as they are now, once refreshed."""
    known = standings(con)
    for name, standing in known.items():
        if name not in plan.analyses and (standing.recipe or not standing.run_id):  # not one written from Python
            known[name] = replace(standing, status="stale", message=NOT_IN_SETTINGS)
        elif name not in plan.analyses and standing.run_id and standing.message == REFRESH_FAILED:
            why = DATA_CHANGED if inputs_changed(con, standing.run_id) else None
            known[name] = replace(standing, status="stale" if why else "current", message=why)
    empty = plan.empty_models(con)
    for name in (name for name in plan.analyses if name in known):
        if name in empty:
            known[name] = replace(known[name], status="skipped", message=empty[name])
            continue
        if (known[name].message or "").startswith(EMPTY_FISHERY):  # which it no longer is
            known[name] = replace(known[name], status="stale")
        behind = [
            other
            for other in plan.reads(name, known)
            if other != name and other in known and known[other].status != "current"
        ]
        why = reason_to_fit(con, plan.analyses[name], known[name])
        why = why or (f"It rests on {behind[0]}, which is not current." if behind else None)
        if why is None or known[name].status not in ("failed", "skipped"):
            known[name] = replace(known[name], status="stale" if why else "current", message=why)
    return known


def analysis_states(con: DuckDBPyConnection, plan: Plan, has_stale_marts: bool) -> list[dict[str, str | None]]:
    """A row for each analysis that is in cpue.toml or has results, with its state and the reason."""
    stored, known = standings(con), present_statuses(con, plan)
    rows: list[tuple[str | None, ...]] = [
        (name, analysis.kind, "new", None) for name, analysis in plan.analyses.items() if name not in known
    ]
    for name, standing in known.items():
        if has_stale_marts and standing.status == "current":
            has_failed = stored[name].message == REFRESH_FAILED
            why = REFRESH_FAILED if has_failed else "The marts are stale: sources or settings have changed."
            rows.append((name, standing.kind, "stale", why))
        else:
            rows.append((name, standing.kind, standing.status, standing.message))
    return [dict(zip(("analysis", "kind", "state", "why"), row, strict=True)) for row in rows]


def analyses_behind(states: Sequence[Mapping[str, str | None]]) -> list[str]:
    """Those of `analysis_states` that should be current and are not.

    No run could make current one that has left cpue.toml, or the model of an empty member of `each`.
    """
    behind = (row for row in states if row["state"] != "current")
    return [str(row["analysis"]) for row in behind if not str(row["why"]).startswith((NOT_IN_SETTINGS, EMPTY_FISHERY))]


@dataclass(frozen=True)
class Lag:
    """How a warehouse is behind its project's files and settings, beyond what its stored statuses say."""

    stale: dict[str, str] = field(default_factory=dict)  # analyses that are stored as current, and why they are not
    findings: list[Finding] = field(default_factory=list)  # about the warehouse as a whole


def _lag_of_marts(plan: Plan) -> Finding | None:
    try:
        behind = outdated(plan.project, plan.settings, source_files(plan.project, plan.settings.source))
    except (CpueError, OSError) as error:
        found = "This report is from the last refresh. The source files could not be read, so may have changed since."
        return caution("project_unreadable", found, Private(f" {error}", is_technical=True))
    found = "The sources, the settings or cpue itself have changed since the last refresh, which this report is from."
    return serious("not_refreshed", found, remedy="Run `cpue run`.") if "build" in behind else None


def _lag(plan: Plan) -> Lag:
    """What a report that is written now, with no refresh or fit, must say is out of date."""
    of_marts = _lag_of_marts(plan)
    with connect(plan.project.database) as con:
        stored = standings(con)
        states = analysis_states(con, plan, has_stale_marts=of_marts is not None and of_marts.kind == "not_refreshed")
    stale, new = {}, []
    for row in states:
        name = str(row["analysis"])
        if row["state"] == "new" or (name in plan.analyses and stored[name].message == NOT_IN_SETTINGS):
            new.append(name)
        elif row["state"] == "stale" and stored[name].status == "current":
            stale[name] = str(row["why"])
    findings = [of_marts] if of_marts else []
    if new:
        these = Technical("These are in cpue.toml but", "These analyses")
        found = f" have not been fitted, so are not in this report: {listing(new)}."
        findings.append(caution("not_fitted", these, found, remedy="Run `cpue run`."))
    return Lag(stale, findings)


def announce_lag(plan: Plan) -> Lag:
    """Warn of all that is out of date in a report that is about to be written, and return what it must add."""
    lag = _lag(plan)
    for finding in lag.findings:
        warn(finding.sentence())
    with connect(plan.project.database) as con:
        for name, standing in standings(con).items():
            if name in lag.stale or (standing.status == "stale" and standing.message != NOT_IN_SETTINGS):
                warn(f"{name} is out of date. {lag.stale.get(name, standing.message)}")
    if lag.stale or lag.findings:
        forget_run(plan.project)  # or the report would go on saying so after the change was undone
    return lag


def _changes(con: DuckDBPyConnection, plan: Plan) -> dict[str, Standing]:
    stored = standings(con)
    return {name: standing for name, standing in present_statuses(con, plan).items() if standing != stored[name]}


def note_report(plan: Plan, lag: Lag, outputs: Sequence[str]) -> None:
    """Note a report that was written outside a run, if it is up to date and the warehouse can be written."""
    if not lag.stale and not lag.findings:
        with suppress(WarehouseError):
            record_run(plan.project, plan.run_fingerprint(), outputs, is_whole=False)


def report_state(plan: Plan, has_stale_marts: bool) -> Literal["absent", "stale", "current"]:
    """Whether the report shows the results, and their statuses, as they are now."""
    if not (plan.project.output / "report.html").is_file():
        return "absent"
    if has_stale_marts or not is_report_current(plan.project, plan.run_fingerprint()):
        return "stale"
    with connect(plan.project.database) as con:
        return "stale" if _changes(con, plan) else "current"


def _store(con: DuckDBPyConnection, changes: dict[str, Standing]) -> None:
    with transaction(con):
        for name, standing in changes.items():
            set_status(con, name, standing.kind, standing.status, standing.message)


def write_statuses(con: DuckDBPyConnection, plan: Plan) -> None:
    """Bring results.analysis_status up to date, at the end of a run of fits."""
    _store(con, _changes(con, plan))


def update_statuses(plan: Plan) -> None:
    """The file is opened for writing only if a status has changed."""
    with connect(plan.project.database) as con:
        changes = _changes(con, plan)
    if changes:
        with connect(plan.project.database, write=True) as con:
            _store(con, changes)
