"""Each command calls the method of the same name on a project, and prints what comes back."""

import csv
import json
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb

from cpue.cli.dialogue import Dialogue
from cpue.outcomes import Outcome, Status
from cpue.project import Project
from cpue.stages import Stages
from warehouse.console import counted, printable, say, show, show_table
from warehouse.drafting.answers import Question
from warehouse.errors import CpueError, listing
from warehouse.store.database import connect
from warehouse.store.query import query_result

TABLE_ROWS = 1000  # of a query, unless it is printed as CSV or JSON
CHECK_FAILED, ERROR = 1, 2  # exit statuses


def _show_rows(rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        show_table(list(rows[0]), [list(row.values()) for row in rows], end="\n")


class PrintingStages(Stages):
    """Prints the result of each stage as soon as it ends, even in the middle of a run."""

    draws_in_parallel = True

    def show_refresh(self) -> None:
        from warehouse.store.status import summary

        with connect(self._paths.database) as con:
            tables = summary(con)
        for rows in tables.values():
            _show_rows(rows)

    def show_fits(self, outcome: Outcome) -> None:
        for name, state in outcome.analyses.items():
            show(f"{name}: {state}. {outcome.headlines.get(name, '')}".rstrip().replace("\n", "\n    "))

    def show_report(self, report: Path) -> None:
        print(f"The report is {report}, with its tables and figures beside it.")
        print(f"Every finding and diagnostic is in {self._paths.analyst_page}, which is confidential.")


class PrintingProject(Project):
    """A project at the command line, which prints its stages' results and may ask questions."""

    def __init__(self, folder: str) -> None:
        super().__init__(folder)
        self._stages = PrintingStages(self._paths)
        self._dialogue = Dialogue()

    def _ask(self, question: Question) -> list[str]:
        """Only a terminal is asked, so that a script never waits."""
        return self._dialogue(question) if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty() else []


def _init(project: Project, files: list[str] | None, **answers: Any) -> None:
    draft = project.init(files or (), **answers)
    if not files:
        print(f"Wrote {draft.path}. Point it at your logbook, then type `cpue run`.")
        return
    show(draft.text)
    marked = f", above all the {counted(draft.doubts, 'line')} marked CHECK" if draft.doubts else ""
    print(f"Wrote this to {draft.path}. Read it{marked}. Then type `cpue run` in that folder.")


def _json_value(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _json_value(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_json_value(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return float(value) if isinstance(value, Decimal) else value


def _for_terminal(line: list[Any]) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in line]


def _print_result(con: duckdb.DuckDBPyConnection, format: str) -> None:
    """Print a query's rows as a table, CSV or JSON."""
    header, every_row = [column[0] for column in con.description], iter(con.fetchone, None)
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        lines = chain([header], ([str(v).lower() if isinstance(v, bool) else v for v in row] for row in every_row))
        writer.writerows(map(_for_terminal, lines) if sys.stdout.isatty() else lines)
    elif format == "json":
        if len(set(header)) < len(header):
            raise CpueError("Two columns of the query have the same name, which JSON cannot hold. Rename one.")
        print("[", end="")
        for number, row in enumerate(every_row):
            record = json.dumps(dict(zip(header, map(_json_value, row), strict=True)), default=str)
            print(",\n " if number else "", record, sep="", end="")
        print("]")
    else:
        rows = con.fetchmany(TABLE_ROWS + 1)
        show_table(header, rows[:TABLE_ROWS])
        if len(rows) > TABLE_ROWS:
            say(f"Only the first {TABLE_ROWS:,} rows are shown. Use --format csv for them all.")


def _query(project: Project, sql: str | None, format: str) -> None:
    if not sql:
        show_table(["query", "answers"], list(project.queries().items()))
        return
    with project._errors_in_words(), query_result(project._paths, sql) as result:
        _print_result(result, format)  # row by row, where `Project.query` would hold them all


def _export(project: Project, **options: Any) -> None:
    files = project.export(**options)
    print("\n".join(files.values()), end="")
    for path in files:
        say(f"Wrote {path}")


def _accept(project: Project, **options: Any) -> None:
    kept = project.accept(**options)
    for name, records in kept.records.items():
        show(f"Accepted {name} as {kept.label}, with {counted(records, 'record')}.")
    print(f"That takes {kept.megabytes:,.1f} MB more of the warehouse. No refresh can rebuild it, so back the file up.")


def _bridge(project: Project, name: str, label: str | None) -> None:
    show("\n\n".join(map(repr, project._bridges(name, label))))


def _show_status(found: Status) -> None:
    for rows in (found.sources, found.grooming, found.fisheries, found.surveys, found.analyses, found.accepted):
        _show_rows(rows)
    _show_rows([{name: row[name] for name in ("export", "state", "edited", "why")} for row in found.exports])
    if stale := [row["export"] for row in found.exports if row["state"] == "stale"]:
        show(f"These exports are out of date: {listing(stale)}.")
    if found.marts == "absent":
        print("There is no warehouse yet. Run `cpue run`.")
        return
    if found.marts == "stale":
        print("The marts are stale: sources or settings changed. Run `cpue run`.")
    elif found.has_servers:
        print("The marts hold the server's rows as of the last refresh. `cpue run` asks whether they have changed.")
    else:
        print("The marts are current.")
    if found.marts == "current" and found.analyses_behind:
        show(f"These analyses are not current: {listing(found.analyses_behind)}.")
    if found.marts == "current":
        print(f"The report is {found.report}." + " Run `cpue run`." * (found.report != "current"))


def _status(project: Project, check: bool, format: str) -> int:
    found = project.status()
    if format == "json":
        print(json.dumps(_json_value({"is_current": found.is_current} | asdict(found)), indent=2, default=str))
    else:
        _show_status(found)
    return CHECK_FAILED if check and not found.is_current else 0


PRINTED: dict[str, Callable[..., Any]] = {
    "init": _init,
    "accept": _accept,
    "bridge": _bridge,
    "query": _query,
    "export": _export,
    "status": _status,
}


def perform(command: str, project: Project, options: dict[str, Any]) -> int:
    """Run a command, and return its exit status. Its options are named as the method's arguments are."""
    result = PRINTED[command](project, **options) if command in PRINTED else getattr(project, command)(**options)
    if isinstance(result, Outcome):
        return 0 if result.succeeded else CHECK_FAILED if result.failed_only_on_findings else ERROR
    return result if command in ("dbt", "status") else 0
