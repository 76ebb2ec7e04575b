"""Running a project's analyses in the order of their dependencies, and skipping those that are current."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from duckdb import DuckDBPyConnection

from analysis.kinds import KINDS
from warehouse.console import say, warn
from warehouse.database import connect
from warehouse.errors import CpueError, SettingsError, WarehouseError, listing, suggestion
from warehouse.fingerprints import code_fingerprint, fingerprint
from warehouse.project import Project
from warehouse.results import NOT_IN_SETTINGS, Standing, inputs_changed, set_status, standings, write_results
from warehouse.settings import Analysis, Settings, read_settings


@contextmanager
def _naming(analysis: Analysis) -> Iterator[None]:
    try:
        yield
    except CpueError as error:
        raise SettingsError(f"cpue.toml: [{analysis.kind}.{analysis.name}]: {error}") from None


@dataclass(frozen=True)
class Plan:
    """A project's checked settings. The analyses are in an order in which they can run."""

    project: Project
    settings: Settings
    analyses: dict[str, Analysis]

    @classmethod
    def read(cls, project: Project) -> "Plan":
        settings, analyses = read_settings(project, KINDS)
        for analysis in analyses.values():
            with _naming(analysis):
                analysis.options.check(settings, analyses)
        plan = cls(project, settings, analyses)
        order = TopologicalSorter({name: plan.needs(name) for name in analyses}).static_order()
        try:
            return replace(plan, analyses={name: analyses[name] for name in order})
        except CycleError as error:
            raise SettingsError(f"cpue.toml: these analyses each need the next: {listing(error.args[1])}.") from None

    def needs(self, name: str) -> list[str]:
        return [other for other in self.analyses[name].options.needs() if other in self.analyses and other != name]

    def with_needs(self, names: Sequence[str]) -> list[str]:
        """These analyses and all that they rest on, in order; every analysis if none is named."""
        for name in names:
            if name not in self.analyses:
                raise SettingsError(f"cpue.toml has no analysis '{name}'. {suggestion(name, self.analyses)}")
        wanted = set(names or self.analyses)
        for name in reversed(self.analyses):
            if name in wanted:
                wanted.update(self.needs(name))
        return [name for name in self.analyses if name in wanted]

    def check_marts(self, con: DuckDBPyConnection, names: Sequence[str] = ()) -> None:
        for name in self.with_needs(names):
            with _naming(self.analyses[name]):
                self.analyses[name].options.check_marts(con)


def _recipe(analysis: Analysis) -> str:
    code = code_fingerprint(Path(inspect.getfile(type(analysis.options))).parent)
    return fingerprint(analysis.kind, analysis.options.model_dump(), code)


def reason_to_fit(con: DuckDBPyConnection, analysis: Analysis, standing: Standing | None) -> str | None:
    """Why an analysis's results are not those that cpue.toml and the data now call for; None if they are."""
    if standing is None or standing.run_id is None:
        return "It has not been fitted."
    if standing.recipe != _recipe(analysis):
        return "Its settings, or cpue itself, have changed since it was fitted."
    if inputs_changed(con, standing.run_id):
        return "Its data have changed since it was fitted."
    return None


def update_statuses(plan: Plan) -> None:
    """Bring results.analysis_status into line with cpue.toml, opening the file for writing only if need be."""
    changes: dict[str, tuple[str, str, str | None]] = {}
    with connect(plan.project.database) as con:
        known = standings(con)
        for name in [*plan.analyses, *(name for name in known if name not in plan.analyses)]:
            standing = known.get(name)
            if standing is None:
                continue
            if name not in plan.analyses:
                if standing.message != NOT_IN_SETTINGS and (standing.recipe or not standing.run_id):
                    changes[name] = standing.kind, "stale", NOT_IN_SETTINGS
                continue
            behind = [
                n for n in plan.needs(name) if n in known and changes.get(n, (0, known[n].status))[1] != "current"
            ]
            why = f"It rests on {behind[0]}, which is not current." if behind else None
            why = reason_to_fit(con, plan.analyses[name], standing) or why
            if (standing.status == "current") != (why is None):
                changes[name] = standing.kind, "stale" if why else "current", why
    if changes:
        with connect(plan.project.database, write=True) as con:
            for name, change in changes.items():
                set_status(con, name, *change)


def _fit(plan: Plan, analysis: Analysis) -> None:
    from warehouse.connection import Warehouse

    say(f"Fitting {analysis.name}")
    with Warehouse(plan.project) as warehouse:
        results = analysis.options.run(warehouse, analysis.name).to_results()
    with connect(plan.project.database, write=True) as con:
        write_results(con, analysis.name, replace(results, inputs=analysis.options.inputs()), _recipe(analysis))
    for warning in results.warnings:
        warn(f"{analysis.name}: {warning}")


def fit(plan: Plan, names: Sequence[str] = ()) -> dict[str, str]:
    """Fit the analyses named, and any others wanted that are not current. Returns each one's outcome."""
    with connect(plan.project.database) as con:
        plan.check_marts(con, names)
    outcomes: dict[str, str] = {}
    for name in plan.with_needs(names):
        analysis = plan.analyses[name]
        if broken := [other for other in plan.needs(name) if outcomes[other] in ("failed", "skipped")]:
            outcome, message = "skipped", f"It needs {broken[0]}, which has no current result."
        else:
            with connect(plan.project.database) as con:
                wanted = name in names or reason_to_fit(con, analysis, standings(con).get(name))
            try:
                if wanted:
                    _fit(plan, analysis)
                outcomes[name] = "fitted" if wanted else "current"
                continue
            except WarehouseError:
                raise
            except CpueError as error:
                outcome, message = "failed", str(error)
        outcomes[name] = outcome
        say(f"Error: [{analysis.kind}.{name}] {'was skipped' if broken else 'failed'}. {message}")
        with connect(plan.project.database, write=True) as con:
            set_status(con, name, analysis.kind, outcome, message)
    update_statuses(plan)
    from analysis.report.trust import write_trust_checks

    with connect(plan.project.database, write=True) as con:
        write_trust_checks(con)
    return outcomes
