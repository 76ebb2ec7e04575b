"""A query's rows as a table, CSV or JSON on standard output."""

import csv
import json
import math
import sys
from decimal import Decimal
from itertools import chain
from typing import Any

import duckdb

from warehouse.console import printable, say, show_table
from warehouse.errors import CpueError

TABLE_ROWS = 1000


def _json_value(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return float(value) if isinstance(value, Decimal) else value


def _for_terminal(line: list[Any]) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in line]


def print_result(con: duckdb.DuckDBPyConnection, format: str) -> None:
    header, every_row = [column[0] for column in con.description], iter(con.fetchone, None)
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        lines = chain([header], ([str(v).lower() if isinstance(v, bool) else v for v in row] for row in every_row))
        writer.writerows(map(_for_terminal, lines) if sys.stdout.isatty() else lines)
    elif format == "json":
        if len(set(header)) < len(header):
            raise CpueError("Two columns of the query have the same name, which JSON cannot hold. Rename one.")
        print("[", end="")
        for number, row in enumerate(every_row):
            record = json.dumps(dict(zip(header, map(_json_value, row), strict=True)), default=str)
            print(",\n " if number else "", record, sep="", end="")
        print("]")
    else:
        rows = con.fetchmany(TABLE_ROWS + 1)
        show_table(header, rows[:TABLE_ROWS])
        if len(rows) > TABLE_ROWS:
            say(f"Only the first {TABLE_ROWS:,} rows are shown. Use --format csv for them all.")
