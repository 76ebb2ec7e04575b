"""`cpue accept`: keeping a model's results with all that led to them."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from analysis.pipeline.kinds import RUNNERS
from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import present_statuses
from analysis.standardisation import tables
from analysis.standardisation.kind import MODEL
from analysis.standardisation.settings import Model
from warehouse.accepted.records import (
    BY_RECORD,
    OF_THE_GROUND,
    RECORDS,
    Subject,
    keep_records,
    kept_table,
    reported_columns,
)
from warehouse.accepted.refiltering import data_fingerprint
from warehouse.accepted.store import acceptances, accepted_name, write_acceptance
from warehouse.console import counted, warn
from warehouse.encoding import unicode_text
from warehouse.errors import CpueError, listing
from warehouse.store.database import connect, transaction, write_state
from warehouse.store.findings import FINDING
from warehouse.store.fingerprints import code_fingerprint
from warehouse.store.results import mark_stale, standings, stored_findings

LABEL = re.compile(r"\w([\w .,/()+–-]{0,58}[\w)])?")
# Residuals and the like have a row for each record, and a refit of the kept records gives them again.
KEPT_RESULTS = [FINDING, *(table for table in tables.ALL if "event_id" not in table.names)]


@dataclass(frozen=True)
class Accepted:
    """What `accept` kept."""

    label: str
    records: dict[str, int]  # of each model, in the core fleet or not
    megabytes: float  # of the warehouse that they newly take


def fitting_code() -> str:
    return code_fingerprint(RUNNERS["model"].partition(":")[0])


def current_models(con: DuckDBPyConnection, plan: Plan, names: Sequence[str]) -> list[str]:
    """The models that these names stand for. Raises unless each has a current fit."""
    statuses, empty = present_statuses(con, plan), plan.empty_models(con)
    names = [name for name in plan.named(names) if name in names or name not in empty]
    for name in names:
        if plan.analyses[name].kind != "model":
            raise CpueError(f"Only a [model] has an index to accept, and {plan.analyses[name].heading} is not one.")
        if name not in statuses:
            raise CpueError(f"{name} has not been fitted. Run `cpue run`.")
        if (standing := statuses[name]).status != "current":
            raise CpueError(f"{name} is {standing.status}. {standing.message} Run `cpue run`.")
    return list(dict.fromkeys(names))


def _details(con: DuckDBPyConnection, plan: Plan, name: str, matched_columns: Sequence[str]) -> dict[str, Any]:
    """Keep a model's records, and return its row of results.acceptance."""
    model: Model = plan.analyses[name].options
    read = {rows.table for rows in MODEL.inputs(model)}
    marts = [mart for mart in (*BY_RECORD, *OF_THE_GROUND) if f"marts.{mart}" in read]
    kept = keep_records(con, Subject(model.fishery, model.survey, model.species), marts, matched_columns)
    root = plan.project.root
    return {
        "run_id": standings(con)[name].run_id,
        "project_settings": json.dumps(plan.settings.model_dump(mode="json", exclude={"comparison", "report"})),
        "settings_file": unicode_text(plan.project.settings_file.read_bytes()),
        "model_files": json.dumps({file: unicode_text((root / file).read_bytes()) for file in MODEL.files(model)}),
        "code": fitting_code(),
        "data": data_fingerprint(con),
        "kept_tables": json.dumps({"tables": kept, "matched_columns": matched_columns}),
        "records": con.execute(f"select count(*) from {kept_table(kept[RECORDS])}").fetchall()[0][0],
    }


def _refuse_taken(con: DuckDBPyConnection, names: Sequence[str], label: str, replace: bool) -> None:
    taken = [each for each in acceptances(con) if each.label == label and each.analysis in names]
    if taken and not replace:
        raise CpueError(
            f"'{label}' already holds {listing(each.analysis for each in taken)}, accepted on "
            f"{taken[0].accepted_at:%Y-%m-%d}. Choose another label, or give --replace to overwrite it."
        )
    others = con.execute("select distinct series from marts.abundance_index where origin != 'accepted'").fetchall()
    if clashes := {accepted_name(name, label) for name in names} & {series for (series,) in others}:
        raise CpueError(f"There is already a series named {listing(sorted(clashes))}. Choose another label.")


def _megabytes_used(con: DuckDBPyConnection) -> float:
    con.execute("checkpoint")
    used = "select used_blocks * block_size from pragma_database_size() where database_name = current_database()"
    return float(con.execute(used).fetchall()[0][0]) / 1e6


def accept(plan: Plan, names: Sequence[str], label: str, replace: bool) -> Accepted:
    """Accept these models, all together or not at all. The marts must be current."""
    if not LABEL.fullmatch(label):
        raise CpueError(
            f"A label is up to 60 letters, digits, spaces and the signs . , / ( ) + -, such as 2025 or plenary-2025. "
            f"{label!r} is not."
        )
    if not names:
        raise CpueError("Name a model to accept.")
    with connect(plan.project.database, write=True) as con:
        names = current_models(con, plan, names)
        _refuse_taken(con, names, label, replace)
        before, matched_columns, records = _megabytes_used(con), reported_columns(con), {}
        with transaction(con):
            for name in names:
                details = _details(con, plan, name, matched_columns)
                write_acceptance(con, name, label, details, KEPT_RESULTS)
                records[name] = details["records"]
            mark_stale(con)  # whatever read a series that has been replaced
            write_state(con, run="")  # so that the next run writes the report again
        for name in names:
            if kinds := [finding.kind for finding in stored_findings(con, name) if finding.severity == "serious"]:
                found = counted(len(kinds), "serious finding")
                warn(f"{name} is accepted with {found}: {listing(dict.fromkeys(kinds))}.")
        return Accepted(label, records, max(_megabytes_used(con) - before, 0))
