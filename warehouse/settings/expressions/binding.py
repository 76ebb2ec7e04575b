"""Each expression's type and the columns behind it, found on an empty table in a database that can reach nothing."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
    """A checked expression: a variable, or a fishery's filter or catch."""

    name: str
    expression: str  # as the user wrote it
    type: str
    made_from: tuple[str, ...]  # columns and covariates, those behind earlier variables included
    uses: tuple[str, ...] = ()  # the variables that it reads, directly or not, in their order of working out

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


class Binder:
    """Checks expressions against an empty table of a fishery's columns, and of the variables added so far."""

    def __init__(self, con: DuckDBPyConnection, covariates: Mapping[str, str]) -> None:
        self._con = con
        self._types = FISHERY_COLUMNS | {n: "number" if type == "number" else "text" for n, type in covariates.items()}
        self.variables: dict[str, Variable] = {}
        columns = ", ".join(f"{identifier(name)} {SQL_TYPES[type]}" for name, type in self._types.items())
        con.execute(f"create table fishery ({columns})")

    def add(self, variable: Variable) -> None:
        """Let later expressions read a variable."""
        self.variables[variable.name], self._types[variable.name] = variable, variable.type
        self._con.execute(f"alter table fishery drop column if exists {identifier(variable.name)}")
        self._con.execute(f"alter table fishery add column {identifier(variable.name)} {SQL_TYPES[variable.type]}")

    def bind(self, name: str, expression: str, refused: Mapping[str, str]) -> Variable:
        """`refused` has the columns that it may not read, each with the rest of a sentence that says why."""
        made_from: set[str] = set()
        used: set[str] = set()
        for column in columns_named(self._con, expression):
            if variable := self.variables.get(column):
                made_from.update(variable.made_from)
                used.update([column, *variable.uses])
            else:
                self._check_column(column, refused)
                made_from.add(column)
        for column in sorted(made_from.intersection(refused)):
            raise SettingsError(f"it uses a variable made from {column}, {refused[column]}.")
        uses = tuple(name for name in self.variables if name in used)
        return Variable(name, expression, self._type(expression), tuple(sorted(made_from)), uses)

    def _check_column(self, column: str, refused: Mapping[str, str]) -> None:
        if column in refused:
            raise SettingsError(f"it uses {column}, {refused[column]}.")
        if column in self._types:
            return
        if column in CLOCKS:
            raise SettingsError(f"it uses {column}, so would change from one refresh to the next.")
        hint = suggestion(column, [name for name in self._types if name not in refused])
        raise SettingsError(f"there is no column '{column}'. {hint} Text goes in single quotes.")

    def _type(self, expression: str) -> str:
        found = self._con.execute(f"describe select {enclosed(expression)} from fishery").fetchall()[0][1]
        if (kind := re.sub(r"\([\d,]+\)$", "", found)) not in COLUMN_TYPES:
            raise SettingsError(f"it gives {found}, but must give a number, text, a date, or true or false.")
        return COLUMN_TYPES[kind]


@contextmanager
def sealed_binder(covariates: Mapping[str, str]) -> Iterator[Binder]:
    """A binder in a database of its own. `covariates` has each one's type."""
    with duckdb.connect(config={**SEALED}) as con:
        yield Binder(con, covariates)


@contextmanager
def errors_named(key: str) -> Iterator[None]:
    """Put the key of cpue.toml before the reason that its expression is refused."""
    try:
        yield
    except SettingsError as error:
        raise SettingsError(f"{key}: {error}") from None
    except duckdb.Error as error:
        raise SettingsError(f"{key}: {cause(error)}") from None
    except RecursionError:
        raise SettingsError(f"{key}: it is nested too deeply. Split it into several.") from None


def bind_variables(expressions: Mapping[str, str], covariates: Mapping[str, str]) -> dict[str, Variable]:
    """`covariates` has each one's type. An error names the key at fault."""
    if not expressions:
        return {}
    with sealed_binder(covariates) as binder:
        for name, expression in expressions.items():
            later = expressions.keys() - {*binder.variables, *RESERVED_NAMES, *covariates}
            refused = dict.fromkeys(later, "a variable which must then be defined above it")
            refused |= dict.fromkeys(CATCHES, "but the catch is what a model explains")
            with errors_named(f"variables.{name}"):
                _check_name(name, covariates)
                binder.add(binder.bind(name, expression, refused))
        return binder.variables
