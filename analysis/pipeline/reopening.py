"""A stored analysis as a result again, with its tables, findings and figures."""

from analysis.pipeline.kinds import KINDS
from analysis.result import Result
from analysis.stored import stored_frames
from warehouse.errors import CpueError, suggestion
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect
from warehouse.store.results import standings


def reopened(project: ProjectPaths, name: str) -> Result:
    with connect(project.database) as con:
        known = {own: standing for own, standing in standings(con).items() if standing.run_id}
        if name not in known:
            raise CpueError(f"No analysis '{name}' has been fitted. {suggestion(name, known)}")
        kind, frames = KINDS[known[name].kind], stored_frames(con, name)
        return Result(kind.settings(), {table: frames(table) for table in kind.tables})
