"""The variables in the warehouse: their rows of `config`, and the check of the columns that dbt made from them."""

from collections.abc import Iterable
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.console import counted
from warehouse.errors import SettingsError
from warehouse.settings.expressions.binding import Variable, cause
from warehouse.store.schema import declare, existing_columns, identifier, literal

VARIABLE = declare(
    "config.variable",
    "One row per variable. Each is a column of marts.fishery_effort.",
    variable=("text", "Its name."),
    position=("integer", "Order of working out. A variable may use those before it."),
    expression=("text", "As written in cpue.toml."),
    made_from=("texts", "The columns that it uses, directly or through other variables."),
    duckdb_sql=("text", "The checked expression, cast to its type."),
    spark_sql=("text", "The same in Spark's SQL, if Spark is the engine."),
)


def for_spark(variable: Variable, key: str) -> str:
    """An expression in Spark's SQL. `key` is its place in cpue.toml."""
    import sqlglot  # noqa: PLC0415 - it is slow to load, and only a project on Spark needs it

    try:
        (sql,) = sqlglot.transpile(
            variable.sql, "duckdb", "spark", unsupported_level=sqlglot.ErrorLevel.RAISE, comments=False
        )
    except sqlglot.errors.SqlglotError as error:
        problem = str(error).splitlines()[0]
        raise SettingsError(f"cpue.toml: {key}: it cannot be put in Spark's SQL. {problem}") from None
    return sql


def variable_rows(variables: Iterable[Variable], engine: str) -> list[dict[str, Any]]:
    return [
        {"variable": v.name, "position": position, "expression": v.expression, "made_from": list(v.made_from)}
        | {"duckdb_sql": v.sql, "spark_sql": for_spark(v, f"variables.{v.name}") if engine == "spark" else None}
        for position, v in enumerate(variables, 1)
    ]


def columns_behind(con: DuckDBPyConnection) -> dict[str, list[str]]:
    """What each variable is made from. A warehouse built before there were variables has none."""
    if not existing_columns(con, VARIABLE.schema, VARIABLE.name):
        return {}
    return dict(con.execute(f"select variable, coalesce(made_from, []) from {VARIABLE.sql}").fetchall())


def _differs(variable: Variable, built: str) -> str:
    """Where DuckDB divides by zero to get infinity, Spark gets null. A model takes either as missing."""
    wanted = variable.sql
    if variable.type != "number":
        return f"({built}) is distinct from {wanted}"
    is_missing = [f"not coalesce(isfinite({value}), false)" for value in (built, wanted)]
    is_close = f"isfinite({wanted}) and abs({built} - {wanted}) <= 1e-9 * (1 + abs({wanted}))"
    return f"not coalesce(({' and '.join(is_missing)}) or ({is_close}), false)"


def confirm(con: DuckDBPyConnection, key: str, variable: Variable, built: str, table: str, rows: str = "true") -> None:
    """Work an expression out again, for the rows of a table that meet a condition. `built` is SQL for dbt's value.

    In dbt a value that cannot be worked out is null, since an error there could not say whose it was. Here it is an
    error, and so is a value that a translation for Spark has changed.
    """
    try:
        # `case` keeps DuckDB from trying it on the other rows.
        differing = con.execute(
            f"select source_file, source_line from {table} where case when {rows} then {_differs(variable, built)} end "
            "order by all limit 1"
        ).fetchall()
    except (duckdb.DataError, duckdb.InvalidInputException) as error:
        # `x is null` is never null itself, so `try` gives null only where x fails.
        ((records, first),) = con.execute(
            f"select count(*), min((source_file, source_line)) from {table} "
            f"where ({rows}) and try({variable.sql} is null) is null"
        ).fetchall()
        place = f" for {counted(records, 'record')}, the first at line {first[1]} of {first[0]}" if records else ""
        raise SettingsError(
            f"cpue.toml: {key}: it cannot be worked out{place}. {cause(error)} Allow for such values with `case` or "
            "`try_cast`. The warehouse is as it was."
        ) from None
    for file, line in differing:
        raise SettingsError(
            f"cpue.toml: {key}: Spark and DuckDB give it different values, as at line {line} of {file}. "
            "Write it another way. The warehouse is as it was."
        )


def confirm_variables(con: DuckDBPyConnection, variables: Iterable[Variable]) -> None:
    """Confirm each variable's column of marts.fishery_effort, and describe it."""
    for variable in variables:
        name = identifier(variable.name)
        confirm(con, f"variables.{variable.name}", variable, name, "marts.fishery_effort")
        doc = literal(f"A variable defined in cpue.toml: {variable.expression}")
        con.execute(f"comment on column marts.fishery_effort.{name} is {doc}")
