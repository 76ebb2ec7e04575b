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


def _for_spark(variable: Variable) -> str:
    import sqlglot  # noqa: PLC0415 - it is slow to load, and only a project on Spark needs it

    try:
        (sql,) = sqlglot.transpile(
            variable.sql, "duckdb", "spark", unsupported_level=sqlglot.ErrorLevel.RAISE, comments=False
        )
    except sqlglot.errors.SqlglotError as error:
        problem = str(error).splitlines()[0]
        raise SettingsError(
            f"cpue.toml: variables.{variable.name}: it cannot be put in Spark's SQL. {problem}"
        ) from None
    return sql


def variable_rows(variables: Iterable[Variable], engine: str) -> list[dict[str, Any]]:
    return [
        {"variable": v.name, "position": position, "expression": v.expression, "made_from": list(v.made_from)}
        | {"duckdb_sql": v.sql, "spark_sql": _for_spark(v) if engine == "spark" else None}
        for position, v in enumerate(variables, 1)
    ]


def columns_behind(con: DuckDBPyConnection) -> dict[str, list[str]]:
    """What each variable is made from. A warehouse built before there were variables has none."""
    if not existing_columns(con, VARIABLE.schema, VARIABLE.name):
        return {}
    return dict(con.execute(f"select variable, coalesce(made_from, []) from {VARIABLE.sql}").fetchall())


def _differs(variable: Variable) -> str:
    """Where DuckDB divides by zero to get infinity, Spark gets null. A model takes either as missing."""
    built, wanted = identifier(variable.name), variable.sql
    if variable.type != "number":
        return f"{built} is distinct from {wanted}"
    is_missing = [f"not coalesce(isfinite({value}), false)" for value in (built, wanted)]
    is_close = f"isfinite({wanted}) and abs({built} - {wanted}) <= 1e-9 * (1 + abs({wanted}))"
    return f"not coalesce(({' and '.join(is_missing)}) or ({is_close}), false)"


def confirm_variables(con: DuckDBPyConnection, variables: Iterable[Variable]) -> None:
    """Work each variable out again, and describe its column.

    In dbt a value that cannot be worked out is null, since an error there could not say whose it was. Here it is an
    error, and so is a value that a translation for Spark has changed.
    """
    for variable in variables:
        name = identifier(variable.name)
        try:
            differing = con.execute(
                f"select source_file, source_line from marts.fishery_effort where {_differs(variable)} "
                "order by all limit 1"
            ).fetchall()
        except (duckdb.DataError, duckdb.InvalidInputException) as error:
            raise SettingsError(_failure(con, variable, error)) from None
        for file, line in differing:
            raise SettingsError(
                f"cpue.toml: variables.{variable.name}: Spark and DuckDB give it different values, as at line {line} "
                f"of {file}. Write it another way. The warehouse is as it was."
            )
        doc = literal(f"A variable defined in cpue.toml: {variable.expression}")
        con.execute(f"comment on column marts.fishery_effort.{name} is {doc}")


def _failure(con: DuckDBPyConnection, variable: Variable, error: Exception) -> str:
    # `x is null` is never null itself, so `try` gives null only where x fails.
    ((records, (file, line)),) = con.execute(
        "select count(*), min((source_file, source_line)) from marts.fishery_effort "
        f"where try({variable.sql} is null) is null"
    ).fetchall()
    return (
        f"cpue.toml: variables.{variable.name}: it cannot be worked out for {counted(records, 'record')}, the first at "
        f"line {line} of {file}. {cause(error)} Allow for such values with `case` or `try_cast`. "
        "The warehouse is as it was."
    )
