"""Running dbt on a warehouse. Everything here is quick to import, so that dbt can be started first."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from warehouse.build import dbt_child, own_project
from warehouse.console import tick
from warehouse.paths import ProjectPaths, shipped

STARTED = re.compile(r"(\d+) of (\d+) START (?:sql \w+ model|test) (\S+)")
QUIETLY = ["--log-level-file", "none", "--no-use-colors", "--no-write-json"]


def _environment(project: ProjectPaths, folder: Path) -> dict[str, str]:
    """`folder` takes dbt's logs and compiled files."""
    folder.mkdir(parents=True, exist_ok=True)
    return {
        # Relative, so that a project that is moved or copied keeps the parsed form of the dbt project.
        "CPUE_WAREHOUSE": project.database.name,
        "DBT_PROJECT_DIR": str(shipped("dbt_project")),
        "DBT_PROFILES_DIR": str(shipped("dbt_project")),
        "DBT_TARGET_PATH": str(folder / "target"),
        "DBT_LOG_PATH": str(folder / "logs"),
        **own_project.stage(project),
    }


def _child(arguments: Sequence[str], environment: Mapping[str, str], **options: Any) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", dbt_child.__file__, *arguments],
        env={**environment, "DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "PYTHONUTF8": "1"},
        stdin=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        **options,
    )


def run_dbt(project: ProjectPaths, arguments: Sequence[str]) -> int:
    """dbt itself, on the project's warehouse, with its own output. Returns its exit status."""
    environment = {**os.environ, **_environment(project, project.scratch / "dbt")}
    with _child(arguments, environment, cwd=project.root) as child:
        try:
            return child.wait()
        finally:
            child.kill()


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    error: str  # that stopped dbt before any node ran
    nodes: list[dict[str, Any]]  # each model and test, as `dbt_child` describes it


class Build:
    """One run of dbt, told what to do in stages. It can import and parse before it is known what must be built."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[str] | None = None
        self._folder = Path()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> subprocess.Popen[str]:
        if self._child is None:
            inherited = {key: value for key, value in os.environ.items() if not key.startswith("DBT_")}
            self._child = _child(["--take-orders"], inherited, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return self._child

    def stop(self) -> None:
        if self._child:
            with suppress(OSError), self._child:  # its pipe may be broken by now
                self._child.kill()
            self._child = None

    def _order(self, **order: object) -> None:
        pipe = self.start().stdin
        assert pipe
        with suppress(OSError):  # if it has died, its output will say why
            pipe.write(json.dumps(order) + "\n")
            pipe.flush()

    @contextmanager
    def on(self, project: ProjectPaths, database: Path, target: str = "duckdb", **more: str) -> Iterator[None]:
        """dbt works beside `database`, and has let go of its folder by the end of the block."""
        self._folder = project.scratch / ("spark" if target == "spark" else "refresh")
        environment = _environment(project, self._folder) | more
        try:
            self._order(folder=str(database.parent), environment=environment, flags=["--target", target, *QUIETLY])
            yield
        finally:
            self.stop()

    def run(self, arguments: Sequence[str], meanwhile: Callable[[], None] | None = None) -> Outcome:
        report, lines = self._folder / "outcome.json", []
        report.unlink(missing_ok=True)
        self._order(arguments=list(arguments), outcome=str(report))
        if meanwhile:
            meanwhile()
        for line in self.start().stdout or ():
            lines.append(line.rstrip())
            if started := STARTED.search(line):
                tick(f"task {started[1]} of {started[2]}", int(started[1]) / int(started[2]), started[3])
        self.start().wait()
        (self._folder / "dbt.log").write_text("\n".join(lines), encoding="utf-8")
        try:
            return Outcome(**json.loads(report.read_text(encoding="utf-8")))
        except (OSError, ValueError):
            return Outcome(False, "\n".join(lines[-8:]), [])
