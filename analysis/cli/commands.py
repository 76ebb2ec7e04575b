"""The commands that read all of cpue.toml, analyses included."""

from argparse import Namespace
from contextlib import AbstractContextManager, ExitStack, closing
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from warehouse import freshness
from warehouse.console import say, show, show_table, step
from warehouse.database import Held, connect
from warehouse.dbt import Build
from warehouse.errors import WarehouseError
from warehouse.project import Project

if TYPE_CHECKING:
    from analysis.pipeline.plan import Plan
    from analysis.report.workers import Workers

CODE = Path(__file__).parents[1]


def _plan(project: Project) -> "Plan":
    from analysis.pipeline.plan import Plan

    return Plan.read(project)


def _locked(project: Project) -> AbstractContextManager[None]:
    from warehouse.locking import locked

    return locked(project)


def _dbt_in_good_time(project: Project) -> Build:
    build = Build()
    if freshness.will_probably_build(project):
        build.start()
    return build


def _load_libraries(plan: "Plan") -> None:
    """Those for the fits and the report. dbt works mostly on one core, which leaves another for this."""
    from analysis.pipeline.kinds import RUNNERS

    for runner in dict.fromkeys(RUNNERS[analysis.kind] for analysis in plan.analyses.values()):
        resolve_name(runner)
    for module in ("ibis.backends.duckdb", "analysis.report.outputs"):
        import_module(module)


def _refresh(plan: "Plan", build: Build, for_fitting: bool, in_full: bool = False) -> None:
    from analysis.pipeline.kinds import KINDS
    from analysis.trust.tables import TRUST_CHECK
    from warehouse.refresh import refresh
    from warehouse.status import show_summary

    tables = [TRUST_CHECK, *(table for kind in KINDS.values() for table in kind.tables)]
    accept, meanwhile = (plan.check_marts, partial(_load_libraries, plan)) if for_fitting else (None, None)
    if refresh(plan.project, plan.settings, tables, accept, build, in_full, meanwhile):
        with connect(plan.project.database) as con:
            show_summary(con)
    build.stop()
    freshness.note_settings(plan.project)


def _fit(plan: "Plan", held: Held, names: list[str]) -> int:
    from analysis.pipeline import fitting
    from analysis.pipeline.failures import contain
    from analysis.pipeline.kinds import KINDS
    from analysis.stored import stored_frames

    outcomes = fitting.fit(plan, held, names)
    is_sound = fitting.check_models(plan, held, afresh=not names)
    for name, outcome in outcomes.items():
        frames = stored_frames(held.writing(), name)  # as the fits left it
        try:
            detail = KINDS[plan.analyses[name].kind].headline(frames) if outcome == "fitted" else ""
        except Exception as error:
            detail, is_sound = "", False
            say(f"Error: the summary of {name} failed. {contain(plan.project, f'summarising {name}', error)}")
        show(f"{name}: {outcome}. {detail}".rstrip().replace("\n", "\n    "))
    return 0 if is_sound and {"failed", "skipped"}.isdisjoint(outcomes.values()) else 2


def _workers() -> "Workers":
    from analysis.report.workers import Workers

    return Workers(
        "analysis.report.figures",
        "matplotlib.backends.backend_svg",
        "analysis.standardisation.charts.index",
    )


def _report(project: Project, plan: "Plan | None", workers: "Workers", format: str = "html") -> list[str]:
    from analysis.report.outputs import write_outputs
    from analysis.report.preferences import store_preferences

    if plan:
        store_preferences(project, plan.settings, plan.analyses)
    with step("Writing the report"):
        if format == "docx":
            from analysis.report.word.document import word_document

            files = write_outputs(project, workers, word_document)
        else:
            files = write_outputs(project, workers)
    print(f"The report is {project.output / f'report.{format}'}, with its tables and figures beside it.")
    return files


def refresh(project: Project, arguments: Namespace) -> None:
    with _dbt_in_good_time(project) as build:
        from analysis.pipeline.staleness import update_statuses

        plan = _plan(project)
        with _locked(project):
            _refresh(plan, build, for_fitting=False, in_full=getattr(arguments, "full", False))
            update_statuses(plan)


def fit(project: Project, arguments: Namespace) -> int:
    from warehouse.outdating import outdated
    from warehouse.sources.inventory import source_files

    plan = _plan(project)
    with _locked(project), closing(Held(project.database)) as held:
        if outdated(project, plan.settings, source_files(project, plan.settings.source)):
            raise WarehouseError("Sources or settings have changed since the last refresh. Run `cpue refresh` first.")
        return _fit(plan, held, arguments.names)


def report(project: Project, arguments: Namespace) -> None:
    connect(project.database).close()
    with _locked(project), _workers() as workers:
        _report(project, _plan(project) if project.settings_file.exists() else None, workers, arguments.format)


def run(project: Project, arguments: Namespace) -> int:
    if freshness.is_current(project, CODE):
        say("Nothing has changed: dbt was not started, and every result is current.")
        return 0
    with _dbt_in_good_time(project) as build:
        return _run(project, _plan(project), build)


def _run(project: Project, plan: "Plan", build: Build) -> int:
    with _locked(project), _workers() as workers:
        patterns = [pattern for source in plan.settings.source for pattern in source.patterns] + plan.files
        inputs = freshness.inputs_fingerprint(project, patterns, CODE)
        _refresh(plan, build, for_fitting=True)
        has_servers = any(source.url for source in plan.settings.source)
        if has_servers and freshness.is_current(project, CODE, just_refreshed=True):
            say("The server's rows are the same, and every result is current.")
            return 0
        workers.start_early()
        with closing(Held(project.database)) as held:
            status = _fit(plan, held, [])
        outputs = _report(project, plan, workers)
        if status == 0:
            freshness.record_run(project, patterns, inputs, outputs, has_servers)
        return status


def export(project: Project, arguments: Namespace) -> None:
    from analysis.export.series import export

    export(project, arguments)


def demo(project: Project, arguments: Namespace) -> int:
    from warehouse.simulation.demo import write_demo

    with step(f"Simulating a hake-like fishery in {project.root}"):
        write_demo(project)
    return run(project, arguments)


def status(project: Project, arguments: Namespace) -> None:
    from analysis.pipeline.staleness import present_statuses
    from warehouse.outdating import outdated
    from warehouse.sources.inventory import source_files
    from warehouse.status import show_sources, show_summary

    plan = _plan(project)
    files = source_files(project, plan.settings.source)
    built = not outdated(project, plan.settings, files)
    with ExitStack() as stack:
        con = stack.enter_context(connect(project.database)) if project.database.exists() else None
        show_sources(con, files)
        if con is None:
            print("There is no warehouse yet. Run `cpue run`.")
            return
        show_summary(con, with_sources=False)
        known = present_statuses(con, plan)
    rows: list[tuple[object, ...]] = [
        (name, analysis.kind, "new", None) for name, analysis in plan.analyses.items() if name not in known
    ]
    for name, standing in known.items():
        behind = standing.status == "current" and not built
        rows.append(
            (
                name,
                standing.kind,
                *(("stale", "The marts are stale.") if behind else (standing.status, standing.message)),
            )
        )
    if rows:
        show_table(["analysis", "kind", "state", "why"], rows, end="\n")
    if not built:
        print("The marts are stale: sources or settings changed. Run `cpue run`.")
    elif any(source.url for source in plan.settings.source):
        print("The marts hold the server's rows as of the last refresh. `cpue run` asks whether they have changed.")
    else:
        print("The marts are current.")
