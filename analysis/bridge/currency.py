"""Which bridges are current. It imports no numerics, so that a run with none to make does not wait for them."""

from pkgutil import resolve_name

from duckdb import DuckDBPyConnection

from analysis.pipeline.plan import Plan
from warehouse.accepted.store import Acceptance, acceptances
from warehouse.accepted.tables import BRIDGE_STEP
from warehouse.store.database import connect, read_state
from warehouse.store.fingerprints import code_fingerprint, fingerprint
from warehouse.store.results import standings


def bridge_inputs(con: DuckDBPyConnection, accepted: Acceptance) -> str:
    fit = standings(con)[accepted.analysis].run_id
    return fingerprint(fit, read_state(con).get("build"), code_fingerprint("analysis.bridge.bridging"))


def is_bridged(con: DuckDBPyConnection, accepted: Acceptance) -> bool:
    """Whether the stored bridge from an acceptance ends at its model's stored fit."""
    stored = f"select distinct inputs from {BRIDGE_STEP.sql} where analysis = ? and label = ?"
    return con.execute(stored, [accepted.analysis, accepted.label]).fetchall() == [(bridge_inputs(con, accepted),)]


def update_bridges(plan: Plan) -> None:
    """Bridge each model that is current from its latest acceptance, unless that has been done."""
    with connect(plan.project.database) as con:
        current = {name for name, own in standings(con).items() if own.status == "current" and name in plan.analyses}
        latest = {each.analysis: each for each in acceptances(con) if each.analysis in current}
        due = [
            each
            for each in latest.values()
            if plan.analyses[each.analysis].kind == "model" and not is_bridged(con, each)
        ]
    if due:
        resolve_name("analysis.bridge.bridging:write_bridges")(plan, due)
