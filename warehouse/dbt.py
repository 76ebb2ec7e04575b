"""Running dbt on a warehouse, and saying plainly why a build failed."""

import glob
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from warehouse.console import aligned, counted, tick
from warehouse.database import connect
from warehouse.errors import WarehouseError
from warehouse.project import Project, shipped

STARTED = re.compile(r"(\d+ of \d+) START (?:sql \w+ model|test) (\S+)")


@contextmanager
def _dbt(
    arguments: Sequence[str], database: Path, folder: Path, capture: bool, **more: str
) -> Iterator[subprocess.Popen[str]]:
    """`folder` takes dbt's logs and compiled files."""
    folder.mkdir(parents=True, exist_ok=True)
    inherited = {key: value for key, value in os.environ.items() if not (capture and key.startswith("DBT_"))}
    environment = inherited | {
        # Relative, so that a project that is moved or copied keeps the parsed form of the dbt project.
        "CPUE_WAREHOUSE": database.name,
        "DBT_PROJECT_DIR": str(shipped("dbt_project")),
        "DBT_PROFILES_DIR": str(shipped("dbt_project")),
        "DBT_TARGET_PATH": str(folder / "target"),
        "DBT_LOG_PATH": str(folder / "logs"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "PYTHONUTF8": "1",
        **more,
    }
    with subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("dbt_child.py")), *arguments],
        cwd=database.parent,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if capture else None,
        stderr=subprocess.STDOUT if capture else None,
        encoding="utf-8",
        errors="replace",
    ) as child:
        try:
            yield child
            child.wait()
        except BaseException:
            child.kill()
            child.wait()
            raise


def run_dbt(project: Project, arguments: Sequence[str]) -> int:
    """dbt itself, on the project's warehouse, with its own output. Returns its exit status."""
    with _dbt(arguments, project.database, project.scratch / "dbt", capture=False) as child:
        pass
    return child.returncode


def _failed_test(database: Path, target: Path, result: dict[str, Any]) -> str:
    node = json.loads((target / "manifest.json").read_text(encoding="utf-8"))["nodes"][result["unique_id"]]
    with connect(database) as con:
        rows = con.execute(f"select * from (\n{result['compiled_code']}\n) order by all limit 5")
        examples = aligned([column[0] for column in rows.description], rows.fetchall())
    advice = " ".join(node["description"].split())
    return f"The check {node['name']} fails for {counted(result['failures'], 'row')}. {advice}\n{examples}"


def _failure(database: Path, target: Path, lines: list[str]) -> str:
    results_file = target / "run_results.json"
    results = json.loads(results_file.read_text(encoding="utf-8"))["results"] if results_file.exists() else []
    for result in results:
        if result["status"] == "fail":
            return _failed_test(database, target, result)
        if result["status"] == "error":
            return f"dbt could not build {result['unique_id'].split('.')[2]}. {result['message'].strip()}"
    return "dbt stopped before it finished. " + "\n".join(lines[-8:])


def _run(arguments: list[str], database: Path, folder: Path, **environment: str) -> None:
    (folder / "target" / "run_results.json").unlink(missing_ok=True)
    lines = []
    with _dbt(
        [*arguments, "--log-level-file", "none", "--no-use-colors"], database, folder, True, **environment
    ) as child:
        for line in child.stdout or ():
            lines.append(line.rstrip())
            if started := STARTED.search(line):
                tick(f"{started[1]}: {started[2]}")
    (folder / "dbt.log").write_text("\n".join(lines), encoding="utf-8")
    if child.returncode:
        raise WarehouseError(f"{_failure(database, folder / 'target', lines)}\nThe warehouse is as it was.")


def build(project: Project, database: Path, on_spark: Path | None = None) -> None:
    """`dbt build`, with the data tests. Unit tests, and those of intermediate views, are left to `cpue dbt test`.

    With `on_spark`, the models are built there first, and DuckDB then tests the files that Spark wrote.
    """
    environment = {}
    if on_spark:
        _run(["run", "--target", "spark"], database, project.scratch / "spark", CPUE_SPARK_BUILD=str(on_spark))
        environment["CPUE_SPARK_TABLES"] = glob.escape((on_spark / "tables").as_posix())
    arguments = ["build", "--exclude-resource-type", "unit_test", "--exclude", "tag:recomputes_view"]
    _run(arguments, database, project.scratch / "refresh", **environment)
