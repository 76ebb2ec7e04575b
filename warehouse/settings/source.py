"""`[[source]]`: a file or a query, and how its columns become ours."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self
from urllib.parse import unquote
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from warehouse.errors import suggestion
from warehouse.load.tables import PACKED_MINUTES, SOURCE_TABLES, SourceColumn, is_position, unit_factors
from warehouse.settings.layout import Layout
from warehouse.settings.section import Names, Section, TypeInWords, as_list
from warehouse.settings.survey import for_every_one
from warehouse.settings.variables import RESERVED_NAMES

IGNORED_ZONE = "ignore"
EXAMPLE_URL = "postgresql://USER@HOST:5432/DATABASE"
URL = re.compile(r"postgres(?:ql)?://[^/?#\s]*/([^/?#\s@]+)(?:\?\S*)?")


def _as_text(value: Any) -> Any:
    """A cell's value may be written as a number, or as true or false."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) else value


def _paired_headers(value: Any) -> Any:
    names = as_list(value)
    return {name: name for name in names} if isinstance(names, list) and all(type(n) is str for n in names) else value


def _one_or_several(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


def _unit(value: Any) -> Any:
    if type(value) not in (str, int, float):
        raise ValueError(f"give a unit in quotes, or a number to multiply by, not {value!r}.")
    return value


def _checked_url(url: Any) -> Any:
    """No message here repeats the url, since it may hold a password."""
    if not isinstance(url, str):
        raise ValueError(f'write it in quotes, as "{EXAMPLE_URL}".')
    # A password may hold any of the signs that divide a URL, so all that comes before the last @ is in doubt.
    user = url.partition("://")[2].rpartition("@")[0]
    if ":" in unquote(user) or re.search(r"(?i)(password|passwd|pwd|\bpass|secret)\s*=", unquote(url)):
        raise ValueError(
            "it holds a password, which does not belong in a file. Take it out, put it in an environment variable, "
            "and name that variable in password_env."
        )
    if not URL.fullmatch(url):
        raise ValueError(
            f'write it as "{EXAMPLE_URL}". PostgreSQL is the only server that cpue reads. '
            "A SQLite or DuckDB file is given as a path."
        )
    return url


def _checked_variable(name: Any) -> Any:
    """The message does not repeat the name, in case it is the password itself."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise ValueError('give the name of an environment variable, such as "LOGBOOK_PASSWORD", and not the password.')
    return name


def _known_zone(name: str) -> str:
    if name != IGNORED_ZONE and name not in (known := available_timezones()):
        hint = suggestion(name, known)
        hint = hint if hint.startswith("Did") else 'Name one such as "Pacific/Auckland" or "UTC".'
        raise ValueError(f"'{name}' is not a time zone. {hint}")
    return name


def _real_epoch(date_format: str) -> str:
    if date_format.startswith("days since"):
        if not re.fullmatch(r"days since (1[6-9]|20)\d\d-\d\d-\d\d", date_format):
            raise ValueError('write it as "days since 1970-01-01".')
        date.fromisoformat(date_format[-10:])  # which refuses a day that does not exist
    return date_format


DateFormat = Annotated[str, AfterValidator(_real_epoch)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]
Headers = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]
Values = Annotated[list[Annotated[str, BeforeValidator(_as_text)]], BeforeValidator(as_list)]


class Covariate(Section):
    column: str | None = Field(None, description="The file's header, if it is not the covariate's name.")
    type: Literal["category", "number"] = Field(description="Whether a model treats it as a category or as a number.")


class Join(Layout):
    on: Annotated[dict[str, str], BeforeValidator(_paired_headers), TypeInWords("list of text, or table of text")] = (
        Field(
            min_length=1,
            description="The header or headers on which rows are matched. If the two files name them differently, pair "
            "this source's header with the other file's, as in `{ Trip = \"TripNo\" }`.",
        )
    )
    date_format: DateFormat | None = Field(
        None, description="A `strptime` pattern, if this file writes dates differently from the source."
    )


class Source(Layout):
    path: str = Field(
        "",
        min_length=1,
        description=f"{Layout.model_fields['path'].description} It is required, unless there is a `url`.",
    )
    table: str = Field(
        description="The [source table](tables.md#source-tables) to load into, such as `effort` or `catch`."
    )
    query: str | None = Field(
        None,
        description="One `select` statement, whose rows are loaded. It needs a `url`, or the `path` of a SQLite or "
        "DuckDB file.",
    )
    url: Annotated[str | None, BeforeValidator(_checked_url)] = Field(
        None, description="A PostgreSQL server, as `postgresql://USER@HOST:5432/DATABASE`, with no password."
    )
    password_env: Annotated[str | None, BeforeValidator(_checked_variable)] = Field(
        None, description="The environment variable that holds the server's password. If absent, `PGPASSWORD` is used."
    )
    columns: dict[str, Names] = Field(
        {},
        description="The file's header for each of cpue's columns, as in `{ vessel_id = \"Boat\" }`. For an id, a "
        "date or a position that is spread over several headers, list them. Give `[]` to ignore a header that "
        "happens to have the name of one of cpue's columns.",
    )
    allow_blank_parts: bool = Field(
        False,
        description="Whether an id or a species that is spread over several headers is read when some of them, but not "
        "all, are empty. Rows that lack the same parts, and agree in the rest, then have the same id.",
    )
    units: dict[str, Annotated[str | float, BeforeValidator(_unit)]] = Field(
        {},
        description="The unit that the file uses for each of cpue's columns, or a number to multiply by, as in `{ "
        'duration_h = "min" }`. The units are s, min, h, day; m, km, nm, ft, fathom; m2, ha, km2; g, kg, lb, t; and '
        "ddmm for a position.",
    )
    constants: Annotated[dict[str, object], TypeInWords("table of text, numbers or dates")] = Field(
        {}, description='Columns that have the same value in every row, as in `{ method = "BT" }`.'
    )
    catch_columns: dict[str, Headers] = Field(
        {},
        description="For an effort file that also holds catch weights, the header for each species, as in `{ HAK = "
        '"Hake" }`. If you list several headers for a species, they are summed.',
    )
    count_columns: dict[str, Headers] = Field({}, description="The same as `catch_columns`, for numbers of fish.")
    missing_catch: Literal["zero", "unknown"] = Field(
        "zero", description="What an empty cell in one of `catch_columns` or `count_columns` means."
    )
    missing: Annotated[
        dict[str, Values], BeforeValidator(for_every_one), TypeInWords("list of text or numbers, or table of lists")
    ] = Field(
        {},
        description="The codes that mean a value is not known, such as `[-999, -9]`. A table gives each column its "
        "own list.",
    )
    keep: dict[str, Values] = Field(
        {},
        description="Load only the rows that have one of the listed values under every header named, as in `{ Gear "
        '= ["BT", "MW"] }`. `*` matches any text.',
    )
    skip: dict[str, Values] = Field(
        {}, description="Skip the rows that have a listed value under any header named. It is written as `keep` is."
    )
    covariates: dict[str, Covariate] = Field(
        {},
        description="A covariate is a further column of an effort, vessel or grid file, which a model can use as a "
        "term.",
    )
    join: Annotated[list[Join], BeforeValidator(_one_or_several)] = Field(
        [],
        description="A join adds the columns of another file, such as one of trips, so that the source can use them "
        "as its own. A source may have several joins.",
    )
    replaces: Annotated[list[date] | list[int] | None, TypeInWords("`[first, last]`, as dates or fishing years")] = (
        Field(
            None,
            description="The period that this source replaces. Effort or landings that earlier sources give for that "
            "period are dropped.",
        )
    )
    date_format: DateFormat | None = Field(
        None,
        description="How dates are written, as a `strptime` pattern such as `%d/%m/%Y`. For dates that are counts "
        "of days, write `days since 1970-01-01` or the like.",
    )
    time_zone: TimeZone | None = Field(
        None,
        description='The time zone for this source, in place of the project\'s. With `"ignore"`, times are read as '
        "written, whatever zone they state.",
    )
    guessed: Annotated[list[Literal["catch", "effort", "species"]], BeforeValidator(as_list)] = Field(
        [],
        description="What `cpue init` had to guess. There is a warning until you check the guesses and remove this "
        "key.",
    )

    @property
    def patterns(self) -> list[str]:
        """The paths of all that it reads."""
        return [layout.path for layout in (self, *self.join) if layout.path]

    @property
    def wide_species(self) -> list[str]:
        """The species whose catches are in its own rows."""
        return list(self.catch_columns | self.count_columns)

    @model_validator(mode="before")
    @classmethod
    def _own_effort(cls, given: Any) -> Any:
        """A number covariate named effort is the column of that name."""
        if not isinstance(given, dict) or given.get("table") != "effort":
            return given
        covariates, columns = given.get("covariates"), given.get("columns", {})
        own = covariates.get("effort") if isinstance(covariates, dict) and isinstance(columns, dict) else None
        if not isinstance(own, dict) or own.get("type") != "number" or own.keys() - Covariate.model_fields.keys():
            return given
        if "effort" in columns:
            raise ValueError("effort is in both columns and covariates. Keep one.")
        return given | {
            "columns": columns | {"effort": own.get("column", "effort")},
            "covariates": {name: value for name, value in given["covariates"].items() if name != "effort"},
        }

    @field_validator("table")
    @classmethod
    def _known_table(cls, table: str) -> str:
        if table not in SOURCE_TABLES:
            raise ValueError(f"there is no table '{table}'. {suggestion(table, SOURCE_TABLES)}")
        return table

    @field_validator("catch_columns", "count_columns")
    @classmethod
    def _species_codes(cls, columns: dict[str, list[str]]) -> dict[str, list[str]]:
        by_code = {species.strip().upper(): headers for species, headers in columns.items()}
        if len(by_code) < len(columns):
            raise ValueError("a species is listed twice.")
        for species, headers in by_code.items():
            if len(set(headers)) < len(headers):
                raise ValueError(f"a header is listed twice for {species}, so its catch would count twice.")
        return by_code

    @field_validator("replaces", mode="before")
    @classmethod
    def _first_and_last(cls, ends: Any) -> Any:
        """A date may be written with or without quotes."""
        advice = "give [first, last] as dates, such as [2005-10-01, 2006-09-30], or as fishing years."
        if not isinstance(ends, list) or len(ends) != 2:
            raise ValueError(advice)
        try:
            first, last = (date.fromisoformat(end) if isinstance(end, str) else end for end in ends)
        except ValueError:
            raise ValueError(advice) from None
        are_years = type(first) is type(last) is int and 1000 < first <= last < 9999
        if not (are_years or (type(first) is type(last) is date and first <= last)):
            raise ValueError(advice)
        return [first, last]

    @field_validator("covariates")
    @classmethod
    def _usable_names(cls, covariates: dict[str, Covariate]) -> dict[str, Covariate]:
        for name, covariate in covariates.items():
            if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
                raise ValueError(
                    f"'{name}' must be lower-case letters, digits and underscores, starting with a letter."
                )
            if name in RESERVED_NAMES:
                raise ValueError(
                    f"'{name}' is one of cpue's own columns. Give the covariate another name, as in "
                    f'own_{name} = {{ column = "{covariate.column or name}", type = "{covariate.type}" }}.'
                )
        return covariates

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.path and self.url:
            raise ValueError("give a path or a url, and not both.")
        if not (self.path or self.url):
            raise ValueError("path is required, or for a server, url.")
        if self.password_env and not self.url:
            raise ValueError("password_env is for a source with a url.")
        if self.query is None and not self.url:
            return self
        if not (self.query or "").strip():
            raise ValueError('a database needs a query, such as query = "select * from tows".')
        if self.table == "area":
            raise ValueError("the area table is loaded from geojson, and not by a query.")
        if self.decimal:
            raise ValueError("decimal is for files. Convert such text in the query, as in replace(hours, ',', '.').")
        for key in ("format", "encoding", "sheet"):
            if getattr(self, key):
                raise ValueError(f"{key} is for files, and means nothing to a query.")
        return self

    @model_validator(mode="after")
    def _suits_its_table(self) -> Self:
        if self.table != "effort" and self.wide_species:
            raise ValueError("only an effort source can have catch_columns or count_columns.")
        if self.table not in ("effort", "vessel", "grid") and self.covariates:
            raise ValueError(
                "only an effort, vessel or grid source can have covariates. Give a table of trips as a join."
            )
        if self.table != "effort" and (taken := self._ours.keys() & self.covariates.keys()):
            raise ValueError(f"'{min(taken)}' is one of the {self.table} table's own columns. Map it in columns.")
        if self.replaces and self.table not in ("effort", "landing"):
            raise ValueError("replaces is for an effort or a landing source. Catches go with their events.")
        if self.format and (self.format == "geojson") != (self.table == "area"):
            raise ValueError("the area table, and no other, is loaded from geojson.")
        if self.format == "lowestoft" and self.table != "index":
            raise ValueError("a lowestoft file loads into the index table.")
        return self

    @property
    def _ours(self) -> dict[str, SourceColumn]:
        return {column.name: column for column in SOURCE_TABLES[self.table].columns}

    def _require_known(self, key: str, allowed: list[str]) -> None:
        for name in getattr(self, key):
            if name not in allowed:
                hint = suggestion(name, allowed)
                if self.table == "effort" and name in ("catch_kg", "catch_count", "species"):
                    hint = 'Give its catches as catch_columns = { SPECIES = "header" }, or count_columns for numbers.'
                elif self.table == "effort" and name in ("year", "day", "date", "time"):
                    hint = "Give start_time as a list of its parts, or a year alone as fishing_year."
                raise ValueError(f"{key}: {self.table} has no column '{name}'. {hint}")

    @model_validator(mode="after")
    def _known_columns(self) -> Self:
        self._require_known("columns", list(self._ours))
        for name, headers in self.columns.items():
            type = self._ours[name].type
            most = 4 if type == "timestamp" or is_position(name) else len(headers) if type in ("id", "code") else 1
            if len(headers) > most:
                raise ValueError(f"columns.{name} takes {'one header' if most == 1 else f'at most {most} headers'}.")
        return self

    @model_validator(mode="after")
    def _known_constants(self) -> Self:
        self._require_known("constants", list(self._ours))
        for name, value in self.constants.items():
            if name in self.columns:
                raise ValueError(f"{name} is in both columns and constants. Keep one.")
            if isinstance(value, list | dict | bool):
                raise ValueError(f"constants.{name} must be text, a number or a date.")
        return self

    @model_validator(mode="after")
    def _known_units(self) -> Self:
        weights = ["catch_kg", *self.catch_columns] if self.catch_columns else []
        counts = ["catch_count", *self.count_columns] if self.count_columns else []
        numbers = [name for name, covariate in self.covariates.items() if covariate.type == "number"]
        self._require_known("units", [*self._ours, *weights, *counts, *numbers])
        for name, unit in self.units.items():
            if name in self._ours and self._ours[name].type != "number":
                raise ValueError(f"units.{name}: that column has no unit to convert.")
            known = [PACKED_MINUTES] if is_position(name) else unit_factors("catch_kg" if name in weights else name)
            if isinstance(unit, str) and unit not in known:
                advice = f"Use one of {', '.join(known)}, or" if known else "Give"
                raise ValueError(f"units.{name} cannot be '{unit}'. {advice} a number to multiply by.")
            if unit == 0 or (isinstance(unit, int | float) and name in weights + counts and unit < 0):
                raise ValueError(f"units.{name} is a number to multiply by, and cannot be {unit}.")
        return self
