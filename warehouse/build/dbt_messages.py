"""Saying plainly why a build failed, and what its tests warned of."""

import re
from pathlib import Path
from typing import Any

from warehouse.build.dbt import Outcome
from warehouse.build.own_project import PACKAGE_NAME, our_models
from warehouse.build.own_references import undeclared_reads
from warehouse.console import aligned, counted
from warehouse.errors import WarehouseError
from warehouse.findings import Finding, Private, caution
from warehouse.store.database import connect


def _named(node: dict[str, Any]) -> str:
    return f"{node['name']} ({Path(node['file']).as_posix()})" if node["package"] == PACKAGE_NAME else node["name"]


def _failed_test(database: Path, node: dict[str, Any]) -> str:
    with connect(database) as con:
        rows = con.execute(f"select * from (\n{node['sql']}\n) order by all limit 5")
        examples = aligned([column[0] for column in rows.description], rows.fetchall())
    advice = " ".join(node["description"].split())
    return f"The check {_named(node)} fails for {counted(node['failures'], 'row')}. {advice}".rstrip() + f"\n{examples}"


def _failure(database: Path, outcome: Outcome) -> str:
    for node in outcome.nodes:
        if node["status"] == "fail":
            return _failed_test(database, node)
        if node["status"] == "error" and node["name"] == "int_own_listed":
            return f"Each rule in models/rules must select record_id and action. {node['message'].strip()}"
        if node["status"] == "error":
            return f"dbt could not {'build' if node['is_model'] else 'run'} {_named(node)}. {node['message'].strip()}"
    if "Found a cycle" in outcome.error and "int_own_listed" in outcome.error:
        rule = re.search(rf"model\.{PACKAGE_NAME}\.(\w+) --> model\.cpue\.int_own_listed", outcome.error)
        return (
            f"The rule {rule[1] + ' ' if rule else ''}in models/rules reads a model that is built after grooming. "
            "A rule may read stg_effort, stg_catch, stg_landing and stg_vessel."
        )
    if "int_own_listed" in outcome.error:
        return f"A rule in models/rules cannot be used. {outcome.error.strip()}"
    return f"dbt stopped before it finished. {outcome.error.strip()}"


def require_success(database: Path, outcome: Outcome) -> None:
    """Raise, with the first failure in plain words, unless dbt succeeded and built everything in its right order."""
    own = [node for node in outcome.nodes if node["package"] == PACKAGE_NAME]
    for node, table, model in undeclared_reads(own, our_models()):
        raise WarehouseError(
            f"{_named(node)} reads {table} without ref, so dbt could run it before that table is up to date. "
            f"Write {{{{ ref('{model}') }}}} in its place.\nThe warehouse is as it was."
        )
    if not outcome.succeeded:
        raise WarehouseError(f"{_failure(database, outcome)}\nThe warehouse is as it was.")


def warnings_of_tests(database: Path, outcome: Outcome) -> list[Finding]:
    """A finding for each failed dbt test whose severity is `warn`. Its name and its rows are not for the public."""
    public = "A test of the data fails for {}."
    return [
        caution(
            "failed_test",
            Private(_failed_test(database, node), public.format(counted(node["failures"], "row")), is_technical=True),
        )
        for node in outcome.nodes
        if node["status"] == "warn"
    ]
