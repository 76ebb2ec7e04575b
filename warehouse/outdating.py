"""What the marts were built from, and whether that has changed. This needs none of the loader."""

import hashlib
from collections.abc import Sequence

from warehouse import database, own_project
from warehouse.config_tables import READ_BY_VIEWS, config_rows
from warehouse.fingerprints import code_fingerprint, fingerprint
from warehouse.project import PACKAGE, Project, shipped
from warehouse.settings import Settings
from warehouse.sources.files import SourceFile


def build_code(project: Project, settings: Settings) -> str:
    """Of what every model may depend on. That includes the project's own files, if there is a rule among them."""
    has_rules = bool(own_project.own_rules(project))
    engine = (settings.spark, project.root) if settings.engine == "spark" else None  # its views hold full paths
    return fingerprint(code_fingerprint(shipped("dbt_project")), engine, _own_files(project) if has_rules else None)


def _own_files(project: Project) -> list[tuple[str, str]]:
    digests = ((path, hashlib.sha256(path.read_bytes()).hexdigest()) for path in own_project.own_files(project))
    return [(path.relative_to(project.root).as_posix(), digest) for path, digest in digests]


def build_fingerprints(project: Project, settings: Settings, files: Sequence[SourceFile]) -> dict[str, str]:
    """Of everything that the marts' tables depend on, and of the settings that only their views read."""
    config = config_rows(settings)
    of_views = [config.pop(table) for table in READ_BY_VIEWS]
    of_tables = (
        [file.fingerprint for file in files],  # in order, since the later of two files stands
        list(config.values()),
        code_fingerprint(*sorted(PACKAGE.glob("*_checks.py"))),  # their warnings are stored
        _own_files(project),
    )
    return {"build": fingerprint(of_tables, build_code(project, settings)), "views": fingerprint(of_views)}


def outdated(project: Project, settings: Settings, files: Sequence[SourceFile]) -> set[str]:
    """Which of `build` and `views` a refresh would have to renew."""
    state = {}
    if project.database.exists():
        with database.connect(project.database) as con:
            state = database.read_state(con)
    return {name for name, wanted in build_fingerprints(project, settings, files).items() if state.get(name) != wanted}
