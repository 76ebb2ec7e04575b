"""Whether `cpue run` has anything to do, answered without importing the settings or any analysis."""

import json
from pathlib import Path

from warehouse.database import connect, read_state, write_state
from warehouse.fingerprints import code_fingerprint, file_digests, fingerprint
from warehouse.project import PACKAGE, Project, shipped
from warehouse.sources.files import matching


def inputs_fingerprint(project: Project, patterns: list[str], code: Path) -> str:
    """Of cpue.toml, the source files, and all the code: this package's and that in the folder `code`."""
    paths = [project.settings_file, *(path for pattern in patterns for path in matching(project, pattern))]
    digests = [(str(path), digest) for path, digest in file_digests(project, paths).items()]
    return fingerprint(digests, code_fingerprint(PACKAGE, shipped("dbt_project"), code))


def record_run(project: Project, patterns: list[str], inputs: str, outputs: list[str]) -> None:
    """Note a run that left everything current. Writing a result, or running dbt, wipes the note."""
    with connect(project.database, write=True) as con:
        write_state(con, run=json.dumps({"patterns": patterns, "inputs": inputs, "outputs": outputs}))


def is_current(project: Project, code: Path) -> bool:
    if not (project.database.is_file() and project.settings_file.is_file()):
        return False
    with connect(project.database) as con:
        noted = read_state(con).get("run")
    if not noted:
        return False
    run = json.loads(noted)
    in_place = all((project.output / name).is_file() for name in run["outputs"])
    return in_place and run["inputs"] == inputs_fingerprint(project, run["patterns"], code)
