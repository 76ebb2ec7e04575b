"""The notes of a refresh or a fit that was not made again, for a command that is asked for them."""

from collections.abc import Iterable

from warehouse.paths import ProjectPaths
from warehouse.store.database import connect
from warehouse.store.findings import read_findings


def recall_notes(project: ProjectPaths, analyses: Iterable[str | None]) -> None:
    """Announce the stored notes of each analysis, or with None, those of the last refresh."""
    with connect(project.database) as con:
        for name in analyses:
            for finding in read_findings(con, name):
                if not finding.is_warning:
                    of_fishery = f"[fishery.{finding.fishery}]: " if finding.fishery else ""
                    finding.announce(f"{name}: " if name else of_fishery)
