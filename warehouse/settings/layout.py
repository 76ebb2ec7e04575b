"""How a file is saved: the keys that a `[[source]]` and its `join` share."""

import codecs
import re
from typing import Literal

from pydantic import Field, field_validator

from warehouse.settings.section import Section

Format = Literal[
    "csv", "tsv", "semicolon", "pipe", "space", "fixed", "xlsx", "parquet", "geojson", "lowestoft", "datras"
]


class Layout(Section):
    path: str = Field(
        min_length=1,
        description="A file, or a pattern such as `tows_*.csv`, relative to the project's folder. It may lead into "
        "a zip file, as in `data.zip/tows_*.csv`.",
    )
    format: Format | None = Field(
        None,
        description="The file's format. If absent, it is detected, except that `lowestoft` and `datras` must be named.",
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark. If absent, it is detected.")
    encoding: str | None = Field(None, description="The text encoding, such as `cp1252`. If absent, it is detected.")
    sheet: str | None = Field(
        None,
        description="The sheet of a workbook, or the data frame of an R file. If absent, it is chosen by its headers.",
    )
    allow_short_rows: bool = Field(
        False,
        description="Whether a delimited row with fewer fields than the header is read as ending in empty cells. "
        "Otherwise it is reported as unreadable, since the field that it lacks could be any. A lone field is "
        "taken for a note.",
    )

    @field_validator("path")
    @classmethod
    def _no_escapes(cls, path: str) -> str:
        """Between double quotes, TOML reads the \\t of data\\tows.csv as a tab."""
        if re.match(r"[A-Za-z][\w+:]+://", path):  # not repeated, since it may hold a password
            raise ValueError("this is an address, and not a file. Give a PostgreSQL server as the source's url.")
        if control := next((character for character in path if character < " "), None):
            letter = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r"}.get(control, f"u{ord(control):04x}")
            raise ValueError(
                f"between double quotes, \\{letter} stands for {'a tab' if letter == 't' else 'a control character'}. "
                "Write the path with forward slashes, or between single quotes."
            )
        return path

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str) -> str:
        try:
            "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"'{encoding}' is not an encoding. Try utf-8, utf-16 or cp1252.") from None
        return encoding
