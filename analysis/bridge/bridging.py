"""`cpue bridge`: working out the bridges that are not current, and storing them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack

from duckdb import DuckDBPyConnection

from analysis.bridge.accepting import current_models
from analysis.bridge.changes import log_changes, sizes
from analysis.bridge.currency import bridge_inputs, is_bridged
from analysis.bridge.refitting import Outcome, Refitting
from analysis.bridge.result import Bridge
from analysis.pipeline.plan import Plan
from analysis.stored import Reader
from warehouse.accepted.refiltering import refiltered
from warehouse.accepted.steps import Step
from warehouse.accepted.store import Acceptance, acceptance_of, acceptances
from warehouse.accepted.tables import BRIDGE, BRIDGE_STEP
from warehouse.console import step
from warehouse.errors import CpueError, listing
from warehouse.findings import text_to_json, written
from warehouse.store.database import connect, transaction, write_state
from warehouse.store.fingerprints import fingerprint
from warehouse.store.inserting import insert_rows

Rows = list[dict[str, object]]


def _rows(refitting: Refitting, outcomes: Mapping[Step, Outcome]) -> Iterator[tuple[Rows, dict[str, object]]]:
    """For each step, its rows of results.bridge and its row of results.bridge_step."""
    indices = [outcomes[own].log_index if own in outcomes else None for own in Step]
    for own, change in zip(Step, log_changes(refitting.then, indices, refitting.years), strict=True):
        key = {"analysis": refitting.accepted.analysis, "label": refitting.accepted.label}
        key |= {"position": int(own), "cause": own.cause}
        about: dict[str, object] = {"state": "unchanged"}
        if outcome := outcomes.get(own):
            text = (
                (outcome.text[0].lstrip(), *outcome.text[1:])
                if outcome.text and isinstance(outcome.text[0], str)
                else outcome.text
            )
            about = {"state": "failed" if outcome.log_index is None else "fitted", "records": outcome.records}
            about |= {"explanation": written(text), "pieces": text_to_json(text)}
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
                with step(f"Bridging {own.accepted.analysis} from {own.accepted.label}"):
                    outcomes = own.outcomes(database, error)
                with connect(plan.project.database, write=True) as con:
                    _store(con, own, outcomes)


def bridge(plan: Plan, name: str, label: str | None) -> Bridge:
    """A model's bridge from its acceptance under a label, or else from its latest. The marts must be current."""
    if members := plan.members(name):
        raise CpueError(f"{name} stands for several models. Name one of them: {listing(members)}.")
    with connect(plan.project.database) as con:
        current_models(con, plan, [name])
        accepted = acceptance_of(acceptances(con), name, label)
    write_bridges(plan, [accepted])
    with connect(plan.project.database) as con:
        if not is_bridged(con, accepted):
            raise CpueError(
                f"{name} shares fewer than two years with {accepted.name}, so there is no change to explain."
            )
        return Bridge(Reader(con), accepted)
