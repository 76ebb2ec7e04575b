"""Today's data under a fishery's accepted settings, which dbt builds in a temporary copy of the warehouse."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.accepted.records import BY_RECORD
from warehouse.build import dbt, own_project, rebuilding
from warehouse.build.config_tables import config_rows, write_config
from warehouse.build.dbt_messages import require_success
from warehouse.checks.catch_measures import settle_measures
from warehouse.console import step
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.store import database
from warehouse.store.fingerprints import fingerprint

WANTED = ("fishery_effort", "survey_effort", *BY_RECORD)
# The tables of settings that act only after grooming.
AFTER_GROOMING = ("config.fishery", "config.core_rule", "config.variable", "config.survey", "config.comparison")


def data_fingerprint(con: DuckDBPyConnection) -> str:
    """A fingerprint of the sources and their grooming, at the last refresh."""
    built = rebuilding.last_inputs(con)
    assert built, "the marts are current"
    return fingerprint(
        built.whole, {name: own for name, own in built.tables.items() if not name.startswith(AFTER_GROOMING)}
    )


def _selectors(con: DuckDBPyConnection, is_on_spark: bool) -> list[str]:
    """The models between the settings that changed and the records. Spark leaves no working tables to start from."""
    if is_on_spark:
        return [f"+{mart}" for mart in WANTED]
    last, present = rebuilding.last_inputs(con), rebuilding.present_inputs(con, "")
    changed = [name for name, now in present.tables.items() if not last or last.tables.get(name) != now]
    return [f"source:{name}+,+{mart}" for name in changed for mart in WANTED]


@contextmanager
def refiltered(project: ProjectPaths, settings: Settings, accepted: Mapping[str, Any]) -> Iterator[Path]:
    """A warehouse whose marts have the `accepted` sections in place of those of `settings`."""
    then = Settings.model_construct(
        **{name: getattr(settings, name) for name in Settings.model_fields} | dict(accepted)
    )
    rows = config_rows(then.model_copy(update={"engine": "duckdb"}), own_project.own_rules(project))
    folder = project.scratch / "bridge"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        with step("Applying the accepted filters to today's data, with dbt"):
            database.settle(project.database)
            copy = Path(shutil.copy(project.database, folder / project.database.name))
            with database.connect(copy, write=True) as con:
                write_config(con, rows)
                settle_measures(con)
                selectors = _selectors(con, settings.engine == "spark")
            if selectors:
                require_success(copy, dbt.invoke(project, copy, ["run", "--select", *selectors]))
        yield copy
    finally:
        shutil.rmtree(folder, ignore_errors=True)
