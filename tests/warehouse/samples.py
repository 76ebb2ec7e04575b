"""Small tables of each kind, and the ways in which people save them."""

import csv
import gzip
import io
from dataclasses import dataclass
from datetime import datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet

SAMPLES = {
    "effort": {
        "event_id": ["1001", "1002", "1003", "1004"],
        "vessel_id": ["Crème", "O'Brien", "77", "Crème"],
        "start_time": [
            datetime(1995, 10, 3, 14, 30),
            datetime(1995, 10, 23, 6, 5),
            datetime(2001, 1, 15),
            datetime(2004, 2, 29, 0, 15),
        ],
        "start_latitude": [-43.51, -43.125, None, -44.0],
        "total_catch_kg": [1250.5, 12000.0, 800.0, None],
    },
    "catch": {
        "event_id": ["1001", "1001", "1002"],
        "species": ["HAK", "HOK", "HAK"],
        "catch_kg": [0.4, 1234.0, 1234567.25],
    },
    "survey_station": {
        "survey": ["Chatham"] * 3,
        "station_id": ["1", "2", "3"],
        "stratum": ["0020", "002A", "0020"],
        "date": [datetime(1992, 1, 2), datetime(1992, 1, 13), datetime(1992, 2, 1)],
        "distance_nm": [0.84, 3.0, 2.975],
    },
    "index": {
        "series": ["a", "a", "b"],
        "year": [1990, 2000, 2001],
        "value": [4180.5, 1.2, 2950.0],
        "cv": [0.15, None, 0.1],
    },
}


@dataclass(frozen=True)
class Dialect:
    """How a table is saved. The defaults are a clean CSV."""

    layout: str = ","
    encoding: str = "utf-8"
    newline: str = "\n"
    decimal: str = "."
    thousands: str = ""
    missing: str = ""
    dates: str = "%Y-%m-%d %H:%M:%S"
    years: str = "plain"
    id_ending: str = ""
    header: str = "lower"
    title: bool = False
    footer: bool = False
    zipped: bool = False

    def cell(self, value):
        if value is None:
            return "NULL" if self.layout == " " else self.missing
        if isinstance(value, datetime) and self.dates == "serial":
            return repr((value - datetime(1899, 12, 30)).total_seconds() / 86400).replace(".", self.decimal)
        if isinstance(value, datetime):
            return value.strftime(self.dates)
        if isinstance(value, float):
            return f"{value:,}".translate({44: self.thousands, 46: self.decimal})
        if isinstance(value, int):
            return {"plain": f"{value}", "short": f"{value - 1}-{value % 100:02d}", "long": f"{value - 1}–{value}"}[
                self.years
            ]
        return value + self.id_ending * (value.isdigit() and value[0] != "0")

    def names(self, table):
        padded = self.header == "padded" and self.layout not in (" ", "fixed", "bare")
        return [
            f" {name.replace('_', ' ').title()} " if padded else name.upper() if self.header == "upper" else name
            for name in table
        ]

    def _workbook(self, table):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        book.active.append(["Notes on this extract"])
        sheet = book.create_sheet("Data")
        for row in [
            *[["An extract"], []] * self.title,
            self.names(table),
            *zip(*table.values(), strict=True),
            *[[], ["Source: ours"]] * self.footer,
        ]:
            sheet.append(
                [
                    int(value) if isinstance(value, str) and value.isdigit() and value[0] != "0" else value
                    for value in row
                ]
            )
        book.save(saved)
        return saved.getvalue()

    def save(self, table):
        if self.layout == "xlsx":
            return self._workbook(table)
        if self.layout == "parquet":
            saved = io.BytesIO()
            pyarrow.parquet.write_table(pa.table(table), saved)
            return saved.getvalue()
        rows = [self.names(table), *([self.cell(value) for value in row] for row in zip(*table.values(), strict=True))]
        if self.layout in ("fixed", "bare"):
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            rows[1:1] = [["-" * width for width in widths]] * (self.layout == "fixed")
            lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=self.layout, lineterminator="\n").writerows(rows)
            lines = text.getvalue().split("\n")[:-1]
        footer = ["", f"({len(next(iter(table.values())))} rows affected)", "Prepared for the working group"]
        lines = [*["Catch, effort; and more", ""] * self.title, *lines, *footer * self.footer, ""]
        data = self.newline.join(lines).encode(self.encoding)
        return gzip.compress(data) if self.zipped else data


CHOICES = {
    "layout": ["\t", ";", "|", " ", "fixed", "bare", "xlsx", "parquet"],
    "encoding": ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"],
    "newline": ["\r\n", "\r"],
    "decimal": [","],
    "thousands": [",", " ", "'"],
    "missing": ["NA", "NULL", "[NULL]", "n/a", "#N/A", "NaN", "-"],
    "dates": [
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%d-%b-%y %H:%M",
        "%B %d, %Y %H:%M",
        "%b %d %Y %I:%M%p",
        "%Y-%m-%dT%H:%M:%S+13:00",
        "%Y%m%d %H:%M",
        "serial",
    ],
    "years": ["short", "long"],
    "id_ending": [".0"],
    "header": ["upper", "padded"],
    "title": [True],
    "footer": [True],
    "zipped": [True],
}
