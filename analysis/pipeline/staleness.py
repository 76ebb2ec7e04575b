"""Whether stored results are still those that cpue.toml, the data and the code call for."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from analysis.pipeline.failures import UNEXPECTED
from analysis.pipeline.kinds import RUNNERS
from analysis.pipeline.plan import Plan
from warehouse.settings import Analysis
from warehouse.store.database import connect, transaction
from warehouse.store.fingerprints import code_fingerprint, fingerprint
from warehouse.store.results import NOT_IN_SETTINGS, Standing, inputs_changed, set_status, standings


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
        return "Its data have changed since it was fitted."
    return None


def present_statuses(con: DuckDBPyConnection, plan: Plan) -> dict[str, Standing]:
    """What results.analysis_status should say, given cpue.toml and the data as they are now."""
    known = standings(con)
    for name, standing in known.items():
        if name not in plan.analyses and (standing.recipe or not standing.run_id):  # not one written from Python
            known[name] = replace(standing, status="stale", message=NOT_IN_SETTINGS)
    for name in (name for name in plan.analyses if name in known):
        behind = [
            other for other in plan.reads(name) if other != name and other in known and known[other].status != "current"
        ]
        why = reason_to_fit(con, plan.analyses[name], known[name])
        why = why or (f"It rests on {behind[0]}, which is not current." if behind else None)
        if why is None or known[name].status not in ("failed", "skipped"):
            known[name] = replace(known[name], status="stale" if why else "current", message=why)
    return known


def analysis_states(con: DuckDBPyConnection, plan: Plan, are_marts_stale: bool) -> list[dict[str, str | None]]:
    """A row for each analysis that is in cpue.toml or has results, with its state and the reason."""
    known = present_statuses(con, plan)
    rows: list[tuple[str | None, ...]] = [
        (name, analysis.kind, "new", None) for name, analysis in plan.analyses.items() if name not in known
    ]
    for name, standing in known.items():
        if are_marts_stale and standing.status == "current":
            rows.append((name, standing.kind, "stale", "The marts are stale."))
        else:
            rows.append((name, standing.kind, standing.status, standing.message))
    return [dict(zip(("analysis", "kind", "state", "why"), row, strict=True)) for row in rows]


def _changes(con: DuckDBPyConnection, plan: Plan) -> dict[str, Standing]:
    stored = standings(con)
    return {name: standing for name, standing in present_statuses(con, plan).items() if standing != stored[name]}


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
