"""What an export says about its models, and about a warehouse that is behind its project."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import reason_to_fit
from warehouse.errors import CpueError
from warehouse.load.inventory import source_files
from warehouse.paths import ProjectPaths
from warehouse.staleness import outdated
from warehouse.store.database import connect
from warehouse.store.results import standings


def model_warnings(con: DuckDBPyConnection, names: list[str]) -> Iterator[str]:
    """Those that were stored with each model's fit."""
    for name, standing in standings(con).items():
        if name in names and standing.kind == "model" and standing.run_id:
            if standing.status != "current":
                yield f"{name} is {standing.status}. {standing.message}"
            ((stored,),) = con.execute(
                "select warnings from results.run where run_id = ?", [standing.run_id]
            ).fetchall()
            yield from (f"{name}: {line}" for line in (stored or "").splitlines())


def refresh_warnings(project: ProjectPaths, names: list[str]) -> Iterator[str]:
    try:
        plan = Plan.read(project)
        behind = outdated(project, plan.settings, source_files(project, plan.settings.source))
    except (CpueError, OSError) as error:
        yield f"this export is from the last refresh, and the sources and settings cannot be compared with it. {error}"
        return
    if "build" in behind:
        yield (
            "the sources, the settings or cpue itself have changed since the last refresh, and this export is from "
            "before the change. Run `cpue run`."
        )
        return
    with connect(project.database) as con:
        for name, standing in standings(con).items():
            if name not in names or standing.status != "current":
                continue
            if name in plan.analyses and (why := reason_to_fit(con, plan.analyses[name], standing)):
                yield f"{name} is exported as it was last fitted. {why} Run `cpue run`."
            elif name not in plan.analyses and standing.recipe:
                yield f"{name} is exported as it was last fitted, but is no longer in cpue.toml."
