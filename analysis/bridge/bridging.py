"""`cpue bridge`: working out the bridges that are not current, and storing them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from duckdb import DuckDBPyConnection

from analysis.bridge.accepting import current_models
from analysis.bridge.changes import log_changes, sizes
from analysis.bridge.currency import bridge_inputs, is_bridged
from analysis.bridge.refitting import Outcome, Refitting
from analysis.bridge.result import Bridge
from analysis.pipeline.failures import contain
from analysis.pipeline.plan import Plan
from analysis.stored import Reader
from warehouse.accepted.matching import Step
from warehouse.accepted.refiltering import refiltered
from warehouse.accepted.store import Acceptance, acceptance_of, acceptances
from warehouse.accepted.tables import BRIDGE, BRIDGE_STEP
from warehouse.console import say, step
from warehouse.errors import CpueError, WarehouseError, listing
from warehouse.findings import text_to_json, written
from warehouse.store.database import connect, transaction, write_state
from warehouse.store.fingerprints import fingerprint
from warehouse.store.inserting import insert_rows

Rows = list[dict[str, object]]


def _rows(refitting: Refitting, outcomes: Mapping[Step, Outcome]) -> Iterator[tuple[Rows, dict[str, object]]]:
    """For each step, its rows of results.bridge and its row of results.bridge_step."""
    indices = [outcomes[own].log_index if own in outcomes else None for own in Step]
    for own, change in zip(Step, log_changes(refitting.then, indices, refitting.years), strict=True):
        key: dict[str, object] = {"analysis": refitting.accepted.analysis, "label": refitting.accepted.label}
        key |= {"position": int(own), "cause": own.cause}
        about: dict[str, object] = {"state": "unchanged"}
        if outcome := outcomes.get(own):
            about = {"state": "failed" if outcome.log_index is None else "fitted", "records": outcome.records}
            about |= {"explanation": written(outcome.text), "pieces": text_to_json(outcome.text)}
        years = [{**key, "fishing_year": year, "log_change": value} for year, value in change.items()]
        yield years, {**key, **about, **sizes(change)}


def _store(con: DuckDBPyConnection, refitting: Refitting, outcomes: Mapping[Step, Outcome]) -> None:
    accepted, rows = refitting.accepted, list(_rows(refitting, outcomes))
    inputs = bridge_inputs(con, accepted)
    with transaction(con):
        for table in (BRIDGE, BRIDGE_STEP):
            con.execute(
                f"delete from {table.sql} where analysis = ? and label = ?", [accepted.analysis, accepted.label]
            )
        insert_rows(con, BRIDGE, (row for years, _ in rows for row in years))
        insert_rows(con, BRIDGE_STEP, (about | {"inputs": inputs} for _, about in rows))
        write_state(con, run="")


def _groups(every: Sequence[Refitting]) -> list[list[Refitting]]:
    """Models that were accepted under the same settings share one run of dbt, if they need it."""
    groups: dict[str, list[Refitting]] = {}
    for own in every:
        groups.setdefault(fingerprint(own.accepted.project_settings) if own.needs_refiltering else "", []).append(own)
    return list(groups.values())


def _accepted_sections(group: Sequence[Refitting]) -> dict[str, dict[str, object]]:
    sections: dict[str, dict[str, object]] = {}
    for own in group:
        for key, named in own.differences.accepted_sections.items():
            sections.setdefault(key, {}).update(named)
    in_order = group[0].accepted.project_settings["variables"]
    return sections | {"variables": {name: text for name, text in in_order.items() if name in sections["variables"]}}


def _bridge_one(plan: Plan, refitting: Refitting, database: Path, of_filters: CpueError | None) -> None:
    """An unexpected error is logged, and stops neither the other bridges nor the report."""
    accepted = refitting.accepted
    try:
        with step(f"Bridging {accepted.analysis} from {accepted.label}"):
            outcomes = refitting.outcomes(database, of_filters)
    except WarehouseError:
        raise
    except Exception as error:
        say(f"Error: the bridge of {accepted.name} failed. {contain(plan.project, f'bridging {accepted.name}', error)}")
        return
    with connect(plan.project.database, write=True) as con:
        _store(con, refitting, outcomes)


def write_bridges(plan: Plan, wanted: Sequence[Acceptance]) -> None:
    """Bridge each of these acceptances to its model's fit, unless that has been done. The fits must be current.

    Indices that share fewer than two years have no bridge.
    """
    with connect(plan.project.database) as con:
        reader = Reader(con)
        due = [Refitting(plan, reader, accepted) for accepted in wanted if not is_bridged(con, accepted)]
    for group in _groups([own for own in due if len(own.years) > 1]):
        with ExitStack() as stack:
            database, error = plan.project.database, None
            try:
                if group[0].needs_refiltering:
                    database = stack.enter_context(refiltered(plan.project, plan.settings, _accepted_sections(group)))
            except CpueError as raised:
                error = raised
            for own in group:
                _bridge_one(plan, own, database, error)


def bridges(plan: Plan, name: str, label: str | None) -> list[Bridge]:
    """A model's bridge from its acceptance under a label, or else from its latest. The marts must be current.

    A section with members has a bridge for each that has been accepted.
    """
    with connect(plan.project.database) as con:
        every, models = acceptances(con), current_models(con, plan, [name])
    known = {each.analysis for each in every if label in (None, each.label)}
    if known.intersection(models) and (others := [model for model in models if model not in known]):
        say(f"These have no such acceptance, so no bridge: {listing(others)}.")
        models = [model for model in models if model in known]
    wanted = [acceptance_of(every, model, label) for model in models]
    write_bridges(plan, wanted)
    with connect(plan.project.database) as con:
        if lacking := [accepted.name for accepted in wanted if not is_bridged(con, accepted)]:
            raise CpueError(
                f"There is no bridge from {listing(lacking)}. It needs two years that today's index has too, and no "
                "error above."
            )
        reader = Reader(con)
        return [Bridge(reader, accepted) for accepted in wanted]
