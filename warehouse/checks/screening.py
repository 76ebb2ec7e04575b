"""Every check of the logbook marts, and the record of what each fishery's models must say."""

from duckdb import DuckDBPyConnection

from warehouse.checks.doubts import Doubt
from warehouse.checks.fishery_scope import Scope
from warehouse.checks.marts import check_fisheries, check_grooming
from warehouse.checks.rules import judge_rules
from warehouse.checks.stored import file_findings, store_refresh_findings
from warehouse.checks.units import unit_changes
from warehouse.console import warn
from warehouse.findings import Private, caution
from warehouse.settings import Settings
from warehouse.settings.expressions.stored import confirm_variables


def _from_loading(con: DuckDBPyConnection) -> list[Doubt]:
    return [Doubt(f"{file}: {finding.sentence()}", files=[file]) for file, finding in file_findings(con)]


def screen_logbooks(con: DuckDBPyConnection, settings: Settings) -> None:
    confirm_variables(con, settings.bound_variables.values())
    of_files = [*_from_loading(con), *check_grooming(con)]
    by_fishery = check_fisheries(con, settings)
    printed: dict[str, list[str]] = {}  # each warning, and the fisheries that share it
    for name in settings.fishery or [""]:
        scope = Scope(con, settings.fishery.get(name))
        of_rules, files = judge_rules(scope)
        doubts = [*unit_changes(scope), *of_rules]
        for doubt in doubts:
            printed.setdefault(doubt.text, []).append(name)
        if name:
            files |= scope.catch_files()
            by_fishery[name] += doubts + [doubt for doubt in of_files if doubt.touches(files)]
    for text, names in printed.items():
        warn(", ".join(f"[fishery.{name}]" for name in names) + f": {text}" if settings.fishery else text)
    findings = [
        caution("data", Private(doubt.text, doubt.public or doubt.text), fishery=name)
        for name, doubts in by_fishery.items()
        for doubt in doubts
    ]
    store_refresh_findings(con, findings, by_fishery)
