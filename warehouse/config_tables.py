"""The `config` schema. Settings reach dbt as rows of these tables, never as text spliced into SQL."""

from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.schema import Table, declare, ensure_table, insert_rows
from warehouse.settings import Settings

Rows = list[dict[str, Any]]

SETTING = declare(
    "config.setting",
    "One row, with the settings that hold for the whole project.",
    fishing_year_start_month=("integer", "The month in which a fishing year starts."),
)
FISHERY = declare(
    "config.fishery",
    "One row per fishery.",
    fishery=("text", "Its name."),
    species=("text", "The species whose catch is analysed."),
    first_year=("integer", "First fishing year; null for no limit."),
    last_year=("integer", "Last fishing year; null for no limit."),
    core_catch_share=("number", "Share of the catch that the leading vessels must reach; null for all vessels."),
    core_consecutive_years=("integer", "Successive years in which a core vessel must have fished."),
)


def first_and_last(span: list[Any] | None, first: str, last: str) -> dict[str, Any]:
    return dict(zip((first, last), span or (None, None), strict=True))


def _fisheries(settings: Settings) -> Rows:
    return [
        {
            "fishery": name,
            "species": fishery.species,
            **first_and_last(fishery.years, "first_year", "last_year"),
            **{f"core_{key}": value for key, value in fishery.core.model_dump().items()},
        }
        for name, fishery in settings.fishery.items()
    ]


def config_rows(settings: Settings) -> dict[Table, Rows]:
    return {
        SETTING: [{"fishing_year_start_month": settings.fishing_year_start_month}],
        FISHERY: _fisheries(settings),
    }


def write_config(con: DuckDBPyConnection, tables: dict[Table, Rows]) -> None:
    for table, rows in tables.items():
        con.execute(f"drop table if exists {table.sql}")
        ensure_table(con, table)
        insert_rows(con, table, rows)
