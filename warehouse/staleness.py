"""The one answer to "is it current?".

Each step of the work has a fingerprint of its inputs and of the code that it imports. The warehouse keeps the
fingerprint with what the step made, and the step is current for as long as the two agree.

| Step                  | Its fingerprint is kept in  | And is made by                     |
| --------------------- | --------------------------- | ---------------------------------- |
| Loading a file        | raw.source_file             | `source_files`, in the loader      |
| Building and checking | meta.state: build and views | `refresh_fingerprints`             |
| An analysis           | results.run                 | `recipe`, in the analyses' pipeline |
| A run, and its report | meta.state: run             | `run_fingerprint`                  |
"""

import hashlib
import json
from collections.abc import Sequence
from os.path import normpath
from pathlib import Path
from typing import Any

from warehouse.build import own_project
from warehouse.build.config_tables import READ_BY_VIEWS, config_rows
from warehouse.load.files import SourceFile
from warehouse.paths import ProjectPaths, shipped
from warehouse.settings import Settings
from warehouse.store import database
from warehouse.store.fingerprints import code_fingerprint, fingerprint, folder_fingerprint


def stored_state(project: ProjectPaths) -> dict[str, str]:
    """The facts in meta.state. There are none before the first refresh."""
    if not project.database.exists():
        return {}
    with database.connect(project.database) as con:
        return database.read_state(con)


def _own_files(project: ProjectPaths) -> list[tuple[str, str]]:
    digests = ((path, hashlib.sha256(path.read_bytes()).hexdigest()) for path in own_project.own_files(project))
    return [(path.relative_to(project.root).as_posix(), digest) for path, digest in digests]


def build_code(project: ProjectPaths, settings: Settings) -> str:
    """A fingerprint of what every dbt model may depend on. That includes the project's own files, if one is a rule."""
    has_rules = bool(own_project.own_rules(project))
    engine = (settings.spark, project.root) if settings.engine == "spark" else None  # its views hold full paths
    return fingerprint(folder_fingerprint(shipped("dbt_project")), engine, _own_files(project) if has_rules else None)


def refresh_fingerprints(project: ProjectPaths, settings: Settings, files: Sequence[SourceFile]) -> dict[str, str]:
    """`build` covers all that the marts' tables and checks depend on, and `views` the settings that only views read."""
    config = config_rows(settings)
    of_views = [config.pop(table) for table in READ_BY_VIEWS]
    of_tables = (
        [file.fingerprint for file in files],  # in order, since the later of two files takes precedence
        list(config.values()),
        code_fingerprint("warehouse.refresh"),
        _own_files(project),
        settings.acknowledge_losses,
    )
    return {"build": fingerprint(of_tables, build_code(project, settings)), "views": fingerprint(of_views)}


def outdated(project: ProjectPaths, settings: Settings, files: Sequence[SourceFile]) -> set[str]:
    """Which of `build` and `views` a refresh would have to renew."""
    state = stored_state(project)
    return {name for name, now in refresh_fingerprints(project, settings, files).items() if state.get(name) != now}


def run_fingerprint(project: ProjectPaths, *inputs: object) -> str:
    """A fingerprint of the last refresh, and of the further `inputs` of the fits and the report."""
    state = stored_state(project)
    return fingerprint(state.get("build"), state.get("views"), inputs)


def record_run(project: ProjectPaths, run: str, outputs: Sequence[str], is_whole: bool = True) -> None:
    """Note a report, and whether a run that left everything current wrote it. A new result, or dbt, wipes the note."""
    if not is_whole and is_report_current(project, run):
        return
    with database.connect(project.database, write=True) as con:
        database.write_state(con, run=json.dumps({"inputs": run, "outputs": outputs, "is_whole": is_whole}))


def forget_run(project: ProjectPaths) -> None:
    """Wipe the note of the last whole run, so that the next one writes the report again."""
    if stored_state(project).get("run"):
        with database.connect(project.database, write=True) as con:
            database.write_state(con, run="")


def _note_if_current(project: ProjectPaths, run: str) -> dict[str, Any]:
    noted: dict[str, Any] = json.loads(stored_state(project).get("run") or "{}")
    # A name may start with .., which must lead to the project even if `output` is a link to another place.
    files = (Path(normpath(project.output / name)) for name in noted.get("outputs", ()))
    return noted if noted.get("inputs") == run and all(map(Path.is_file, files)) else {}


def is_report_current(project: ProjectPaths, run: str) -> bool:
    """Whether the last report had this fingerprint, and its files are all still there."""
    return bool(_note_if_current(project, run))


def is_run_current(project: ProjectPaths, run: str) -> bool:
    """Whether the report is current, and was written by a run that left nothing undone."""
    return bool(_note_if_current(project, run).get("is_whole"))
