"""A variable in Spark's SQL. sqlglot is slow to import, so this is loaded only for a project that uses Spark."""

import sqlglot
from sqlglot.errors import ErrorLevel, SqlglotError

from warehouse.errors import SettingsError
from warehouse.settings.expressions.binding import Variable


def for_spark(variable: Variable) -> str:
    try:
        (sql,) = sqlglot.transpile(variable.sql, "duckdb", "spark", unsupported_level=ErrorLevel.RAISE, comments=False)
    except SqlglotError as error:
        problem = str(error).splitlines()[0]
        raise SettingsError(
            f"cpue.toml: variables.{variable.name}: it cannot be put in Spark's SQL. {problem}"
        ) from None
    return sql
