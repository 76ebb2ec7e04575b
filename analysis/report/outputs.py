"""Each analysis's tables and figures, as files in `output`."""

from analysis.drawing import styled
from analysis.kinds import KINDS
from analysis.report.files import file_stem, write_csv
from analysis.stored import stored_frames
from warehouse.database import connect
from warehouse.project import Project
from warehouse.results import standings


def write_outputs(project: Project) -> list[str]:
    """Returns the files written, relative to the output folder."""
    written = []
    for folder in ("tables", "figures"):
        (project.output / folder).mkdir(parents=True, exist_ok=True)
    with connect(project.database) as con:
        for name, standing in standings(con).items():
            if standing.status != "current":
                continue
            kind, frames = KINDS[standing.kind], stored_frames(con, name)
            for table in (t for t in kind.tables if "event_id" not in t.names and len(frames(t))):
                written.append(f"tables/{file_stem(name)}_{table.name}.csv")
                write_csv(frames(table), project.output / written[-1])
            for chart in kind.charts(frames):
                written.append(f"figures/{file_stem(name)}_{file_stem(chart.name)}.png")
                with styled():
                    chart.figure().savefig(project.output / written[-1])
    return written
