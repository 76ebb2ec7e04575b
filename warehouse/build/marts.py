"""The build stage of a refresh: dbt builds and tests the models that follow a change."""

import glob
from pathlib import Path

from warehouse.build import dbt, plain_dbt, rebuilding, spark
from warehouse.build.dbt_messages import require_success, warnings_of_tests
from warehouse.console import step
from warehouse.findings import Finding
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.staleness import build_code
from warehouse.store import database


def _build_on_spark(project: ProjectPaths, copy: Path, folder: Path) -> dict[str, str]:
    """Build every model in `folder`. Returns the variable with which DuckDB's build then makes views of those files."""
    arguments = ["run", "--select", "+package:cpue"]
    require_success(copy, dbt.invoke(project, copy, arguments, "spark", CPUE_SPARK_BUILD=str(folder)))
    return {"CPUE_SPARK_TABLES": glob.escape((folder / "tables").as_posix())}


def build_marts(
    project: ProjectPaths, copy: Path, settings: Settings, spark_folder: Path | None, in_full: bool
) -> list[Finding]:
    """Bring the models in `copy` into step with its `raw` and `config`. Returns what dbt's tests warned of.

    `spark_folder` takes Spark's files, where that is the engine. `in_full` builds every model, whatever has changed.
    """
    with database.connect(copy, write=True) as con:
        last, present = rebuilding.last_inputs(con), rebuilding.present_inputs(con, build_code(project, settings))
        in_full = in_full or "build" not in database.read_state(con)  # as after dbt was run by hand
        if spark_folder:
            spark.hand_over(con, spark_folder, settings.spark)
    with step("Building and testing the marts with dbt" + " on Spark" * bool(spark_folder)):
        variables = _build_on_spark(project, copy, spark_folder) if spark_folder else {}
        arguments = rebuilding.arguments(None if in_full or spark_folder else last, present, project)
        outcome = dbt.invoke(project, copy, arguments, **variables) if arguments else dbt.Outcome(True, "", [])
    require_success(copy, outcome)
    models = plain_dbt.models_fingerprint()
    with database.connect(copy, write=True) as con:
        rebuilding.note_build(con, last, present, outcome, project)
        database.write_state(con, models=models)  # for the macro forget_last_run
    plain_dbt.prepare(project, models)
    return warnings_of_tests(copy, outcome)
