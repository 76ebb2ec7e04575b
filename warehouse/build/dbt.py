"""Running dbt on a warehouse, in a child process."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from warehouse.build import dbt_child, own_project
from warehouse.console import tick
from warehouse.paths import ProjectPaths, shipped

STARTED = re.compile(r"(\d+) of (\d+) START (?:sql \w+ model|test) (\S+)")
COMMANDS = ("build", "compile", "docs", "generate", "list", "ls", "run", "run-operation", "serve", "show", "test")
QUIETLY = ["--log-level-file", "none", "--no-use-colors", "--no-write-json"]


@dataclass(frozen=True)
class Outcome:
    """What became of one run of dbt."""

    succeeded: bool
    error: str  # that stopped dbt before any node ran
    nodes: list[dict[str, Any]]  # each model and test, as `dbt_child` describes it


def _environment(project: ProjectPaths, folder: Path) -> dict[str, str]:
    """The variables that tell dbt where things are. `folder` takes its logs, its parse and its compiled files."""
    folder.mkdir(parents=True, exist_ok=True)
    return {
        # Relative, so that a project that is moved or copied keeps the parsed form of the dbt project.
        "CPUE_WAREHOUSE": project.database.name,
        "DBT_PROJECT_DIR": str(shipped("dbt_project")),
        "DBT_PROFILES_DIR": str(shipped("dbt_project")),
        "DBT_TARGET_PATH": str(folder / "target"),
        "DBT_LOG_PATH": str(folder / "logs"),
    }


@contextmanager
def _child(arguments: Sequence[str], environment: Mapping[str, str], **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A process running `dbt_child`, which has ended by the end of the block. `options` are for `Popen`."""
    with subprocess.Popen(
        [sys.executable, "-P", dbt_child.__file__, *arguments],
        env={**environment, "DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "PYTHONUTF8": "1"},
        stdin=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        **options,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def only_serves_docs(arguments: Sequence[str]) -> bool:
    """Whether this is `dbt docs serve`, which reads neither the warehouse nor the models, so needs no lock."""
    return [word for word in arguments if word in COMMANDS][:2] == ["docs", "serve"]


def run_dbt(project: ProjectPaths, arguments: Sequence[str]) -> int:
    """Run dbt's command line on the project's warehouse, with its own output. Returns its exit status."""
    own = {} if only_serves_docs(arguments) else own_project.stage(project)
    environment = {**os.environ, **_environment(project, project.scratch / "dbt"), **own}
    with _child(arguments, environment, cwd=project.root) as child:
        return child.wait()


def invoke(
    project: ProjectPaths, database: Path, arguments: Sequence[str], target: str = "duckdb", **variables: str
) -> Outcome:
    """Run dbt on a refresh's copy of the warehouse, showing only its progress. `variables` join its environment."""
    folder = project.scratch / ("spark" if target == "spark" else "refresh")
    report, lines = folder / "outcome.json", []
    report.unlink(missing_ok=True)
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("DBT_")}
    environment = inherited | _environment(project, folder) | own_project.stage(project) | variables
    environment["CPUE_OUTCOME"] = str(report)
    arguments = [*arguments, "--target", target, *QUIETLY]
    with _child(arguments, environment, cwd=database.parent, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        for line in child.stdout or ():
            lines.append(line.rstrip())
            if started := STARTED.search(line):
                tick(f"task {started[1]} of {started[2]}", int(started[1]) / int(started[2]), started[3])
        child.wait()
    (folder / "dbt.log").write_text("\n".join(lines), encoding="utf-8")
    try:
        return Outcome(**json.loads(report.read_text(encoding="utf-8")))
    except (OSError, ValueError):  # it died, and its last lines say why
        return Outcome(False, "\n".join(lines[-8:]), [])
