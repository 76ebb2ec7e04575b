"""`[[source]]`: a file, and how its columns become ours."""

import codecs
import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from warehouse.errors import suggestion
from warehouse.settings.section import Section
from warehouse.sources.tables import SOURCE_TABLES, unit_factors
from warehouse.variables import RESERVED_NAMES


class Covariate(Section):
    column: str | None = Field(None, description="The file's header, if it is not the covariate's name.")
    type: Literal["category", "number"] = Field(description="How a model treats it.")


class Source(Section):
    table: str = Field(description="The source table that the file fills.")
    path: str = Field(min_length=1, description="A file or a glob, relative to the project.")
    columns: dict[str, str] = Field({}, description="Our column = the file's header, where they differ.")
    units: dict[str, str] = Field({}, description="Our column = the file's unit: min, h; m, km, nm; ha, km2; kg, t.")
    constants: dict[str, object] = Field({}, description="Our column = one value for every row.")
    catch_columns: dict[str, str] = Field({}, description="Species = header, for catches held in an effort file.")
    missing_catch: Literal["zero", "unknown"] = Field(
        "zero", description="What an empty cell in one of `catch_columns` means."
    )
    covariates: dict[str, Covariate] = Field({}, description="Further effort columns, to use as model terms.")
    format: (
        Literal["csv", "tsv", "semicolon", "pipe", "space", "fixed", "xlsx", "parquet", "geojson", "lowestoft"] | None
    ) = Field(None, description="The file's layout. Found from the file if absent, but for lowestoft.")
    date_format: str | None = Field(None, description="A `strptime` pattern, such as `%d/%m/%Y`.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark. Found from the file if absent.")
    encoding: str | None = Field(None, description="Such as `cp1252`. Found from the file if absent.")
    sheet: str | None = Field(None, description="The sheet of a workbook. Found from the headers if absent.")

    @field_validator("table")
    @classmethod
    def _known_table(cls, table: str) -> str:
        if table not in SOURCE_TABLES:
            raise ValueError(f"there is no table '{table}'. {suggestion(table, SOURCE_TABLES)}")
        return table

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str) -> str:
        try:
            "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"'{encoding}' is not an encoding. Try utf-8, utf-16 or cp1252.") from None
        return encoding

    @field_validator("catch_columns")
    @classmethod
    def _species_codes(cls, columns: dict[str, str]) -> dict[str, str]:
        by_code = {species.strip().upper(): header for species, header in columns.items()}
        if len(by_code) < len(columns):
            raise ValueError("a species is listed twice.")
        return by_code

    @field_validator("covariates")
    @classmethod
    def _usable_names(cls, covariates: dict[str, Covariate]) -> dict[str, Covariate]:
        for name in covariates:
            if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
                raise ValueError(
                    f"'{name}' must be lower-case letters, digits and underscores, starting with a letter."
                )
            if name in RESERVED_NAMES:
                raise ValueError(f"'{name}' is one of cpue's own columns. Give the covariate another name.")
        return covariates

    @model_validator(mode="after")
    def _known_columns(self) -> Self:
        ours = [column.name for column in SOURCE_TABLES[self.table].columns]
        if self.table != "effort" and (self.catch_columns or self.covariates):
            raise ValueError("only an effort source can have catch_columns or covariates.")
        if self.format and (self.format == "geojson") != (self.table == "area"):
            raise ValueError("the area table, and no other, is loaded from geojson.")
        if self.format == "lowestoft" and self.table != "index":
            raise ValueError("a lowestoft file loads into the index table.")
        wide = ["catch_kg", *self.catch_columns] if self.catch_columns else []
        for key, allowed in (("columns", ours), ("constants", ours), ("units", ours + wide)):
            for name in getattr(self, key):
                if name not in allowed:
                    raise ValueError(f"{key}: {self.table} has no column '{name}'. {suggestion(name, allowed)}")
        for name, value in self.constants.items():
            if name in self.columns:
                raise ValueError(f"{name} is in both columns and constants. Keep one.")
            if isinstance(value, list | dict | bool):
                raise ValueError(f"constants.{name} must be text, a number or a date.")
        for name, unit in self.units.items():
            factors = unit_factors("catch_kg" if name in wide else name)
            if unit not in factors:
                advice = f"Use one of: {', '.join(factors)}." if factors else "That column has no unit to convert."
                raise ValueError(f"units.{name} cannot be '{unit}'. {advice}")
        return self
