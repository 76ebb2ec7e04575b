"""Each variable's type and the columns behind it, found on an empty table in a database that can reach nothing."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.errors import SettingsError, suggestion
from warehouse.settings.expressions.parsing import COLUMN_TYPES, columns_named, enclosed
from warehouse.settings.variables import FISHERY_COLUMNS, RESERVED_NAMES
from warehouse.store.database import OFFLINE
from warehouse.store.schema import SQL_TYPES, identifier

SEALED = OFFLINE | {"enable_external_access": "false", "threads": "1"}
CATCHES = {name for name in FISHERY_COLUMNS if "catch" in name}
CLOCKS = {"current_date", "current_time", "current_timestamp", "localtime", "localtimestamp"}


@dataclass(frozen=True)
class Variable:
    name: str
    expression: str  # as the user wrote it
    type: str
    made_from: tuple[str, ...]  # columns and covariates, those behind earlier variables included

    @property
    def sql(self) -> str:
        return f"cast({enclosed(self.expression)} as {SQL_TYPES[self.type]})"


def cause(error: Exception) -> str:
    """DuckDB's message, less its copy of the query."""
    return str(error).splitlines()[0].split(" Error: ")[-1].rstrip(".") + "."


def _check_name(name: str, covariates: Mapping[str, str]) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise SettingsError("a name must be lower-case letters, digits and underscores, starting with a letter.")
    if name in RESERVED_NAMES or name in covariates:
        raise SettingsError(f"the fishery already has a column of that name. Give it another, such as own_{name}.")


def _check_column(column: str, known: Mapping[str, str], variables: Mapping[str, str]) -> None:
    if column in CATCHES:
        raise SettingsError(f"it uses {column}, but the catch is what a model explains.")
    if column in known:
        return
    if column in CLOCKS:
        raise SettingsError(f"it uses {column}, so would change from one refresh to the next.")
    if column in variables:
        raise SettingsError(f"it uses the variable {column}, which must then be defined above it.")
    hint = suggestion(column, [name for name in known if name not in CATCHES])
    raise SettingsError(f"there is no column '{column}'. {hint} Text goes in single quotes.")


def _type(con: DuckDBPyConnection, expression: str) -> str:
    found = con.execute(f"describe select {enclosed(expression)} from fishery").fetchall()[0][1]
    if (kind := re.sub(r"\([\d,]+\)$", "", found)) not in COLUMN_TYPES:
        raise SettingsError(f"it gives {found}, but must give a number, text, a date, or true or false.")
    return COLUMN_TYPES[kind]


def bind_variables(expressions: Mapping[str, str], covariates: Mapping[str, str]) -> dict[str, Variable]:
    """`covariates` has each one's type. An error names the key at fault."""
    variables: dict[str, Variable] = {}
    if not expressions:
        return variables
    known = FISHERY_COLUMNS | {name: "number" if type == "number" else "text" for name, type in covariates.items()}
    with duckdb.connect(config={**SEALED}) as con:
        con.execute(f"create table fishery ({', '.join(f'{identifier(n)} {SQL_TYPES[t]}' for n, t in known.items())})")
        for name, expression in expressions.items():
            try:
                _check_name(name, covariates)
                made_from: set[str] = set()
                for column in columns_named(con, expression):
                    _check_column(column, known, expressions)
                    made_from.update(variables[column].made_from if column in variables else [column])
                known[name] = _type(con, expression)
            except SettingsError as error:
                raise SettingsError(f"variables.{name}: {error}") from None
            except duckdb.Error as error:
                raise SettingsError(f"variables.{name}: {cause(error)}") from None
            except RecursionError:
                raise SettingsError(f"variables.{name}: it is nested too deeply. Split it into several.") from None
            variables[name] = Variable(name, expression, known[name], tuple(sorted(made_from)))
            con.execute(f"alter table fishery add column {identifier(name)} {SQL_TYPES[known[name]]}")
    return variables
