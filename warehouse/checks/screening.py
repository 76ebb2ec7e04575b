"""Every check of the logbook marts, and the record of what each fishery's models must say."""

from duckdb import DuckDBPyConnection

from warehouse.checks.doubts import FILE_WARNING, Doubt, store_doubts
from warehouse.checks.fishery_scope import Scope
from warehouse.checks.marts import check_fisheries, check_grooming
from warehouse.checks.rules import judge_rules
from warehouse.checks.units import unit_changes
from warehouse.console import warn
from warehouse.settings import Settings
from warehouse.settings.expressions.stored import confirm_variables


def _from_loading(con: DuckDBPyConnection) -> list[Doubt]:
    rows = con.execute(
        f"select source_file, warning from {FILE_WARNING.sql} join raw.source_file using (file_id) order by all"
    )
    return [Doubt(f"{file}: {warning}", files=[file]) for file, warning in rows.fetchall()]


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
    store_doubts(con, by_fishery)
