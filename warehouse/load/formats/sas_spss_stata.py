"""The data files of SAS, SPSS and Stata, which the pyreadstat package parses. A line is a row number."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import lazy_loader
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, Private, caution
from warehouse.load.formats import limits
from warehouse.load.formats.cells import (
    SAS_EPOCH,
    SPREADSHEET_EPOCH,
    Cells,
    as_text,
    header_key,
    mixed,
    sliced,
    typed_numbers,
    with_declared_missing,
)
from warehouse.load.formats.r_columns import clock_times, whole_if_possible
from warehouse.load.formats.text_file import guessed_encoding

pyreadstat = lazy_loader.load("pyreadstat")  # so that a command that reads no such file does not wait for it

# By the name of pyreadstat's reader: the program, and how its files start.
KINDS = {
    "sas7bdat": ("SAS", rb"\0{12}\xc2\xea\x81\x60"),
    "xport": ("SAS", rb"HEADER RECORD\*{7}LIB"),
    "sav": ("SPSS", rb"\$FL[23]@\(#\)"),
    "por": ("SPSS", rb".{40}ASCII SPSS PORT FILE"),
    "dta": ("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
}
SPSS_EPOCH = datetime(1582, 10, 14)
DAY = 86_400
# A date or time is a number with a display format. For each program: the formats, the day from which they count (None
# for a duration or a time of day), and the seconds in their unit. The first that matches applies.
TIME_FORMATS: dict[str, list[tuple[str, datetime | None, float]]] = {
    "SAS": [
        (r"(DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM[A-Z]*|(E|B|IS)8601D[TNZX])[\d.]*", SAS_EPOCH, 1),
        (r"(TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|NLTIME|(E|B|IS)8601TM)[\d.]*", None, 1),
        (
            r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ)[BCDNPS]?|MONYY|YYMON|JULIAN|WEEKDAT[EX]|WORDDAT[EX]"
            r"|NLDATE[A-Z]*|EURDFD[DE]|(E|B|IS)8601DA)[\d.]*",
            SAS_EPOCH,
            DAY,
        ),
    ],
    "SPSS": [(r"([AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*", SPSS_EPOCH, 1), (r"[DM]?TIME[\d.]*", None, 1)],
    "Stata": [
        (r"%-?t[cC][Hh][^DdNnYy]*", None, 0.001),
        (r"%-?t[cC].*", SAS_EPOCH, 0.001),
        (r"%-?t?d.*", SAS_EPOCH, DAY),
    ],
}


def statistics_kind(path: Path) -> str | None:
    """Which of `KINDS` the file is, if any."""
    with path.open("rb") as file:
        start = file.read(80)
    return next((kind for kind, (_, form) in KINDS.items() if re.match(form, start, re.DOTALL)), None)


def _parse(path: Path, kind: str, **options: Any) -> tuple[dict[str, Any], Any]:
    if kind not in ("xport", "por"):
        options["user_missing"] = True  # or they could not be told from empty cells
    if kind == "por":
        del options["encoding"]
    with path.open("rb") as file:
        return getattr(pyreadstat, f"read_{kind}")(
            file, output_format="dict", disable_datetime_conversion=True, **options
        )


def _read(path: Path, kind: str, encoding: str | None) -> tuple[dict[str, Any], Any, list[Finding]]:
    """The values by header, pyreadstat's description of them, and any note on the encoding."""
    if kind == "xport" and len(re.findall(rb"HEADER RECORD\*{7}MEMB", path.read_bytes())) > 1:
        raise SourceError("this SAS transport file holds several data sets. Save each in a file of its own.")
    try:
        about = _parse(path, kind, encoding=encoding or "cp1252", metadataonly=True)[1]
        limits.check_columns(about.number_columns)
        limits.check_unpacked(8 * (about.number_rows or 0) * about.number_columns, path.stat().st_size, limits.R_BYTES)
        try:
            return *_parse(path, kind, encoding=encoding), []
        except UnicodeDecodeError:
            return *_parse(path, kind, encoding="cp1252"), [guessed_encoding("its text")]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeDecodeError) as error:
        raise SourceError(
            f"it cannot be read as a {KINDS[kind][0]} file ({error}). It may be cut short, or need `encoding`."
        ) from None


def _moments(seconds: np.ndarray, epoch: datetime, are_days: bool) -> pa.Array:
    since_1970 = np.round(seconds) + (epoch - datetime(1970, 1, 1)).total_seconds()
    moments = pa.array(since_1970, mask=~np.isfinite(since_1970)).cast(pa.int64(), safe=False).cast(pa.timestamp("s"))
    return moments.cast(pa.date32()) if are_days else moments


def _numbers(values: np.ndarray, program: str, format: str) -> pa.Array:
    for form, epoch, unit in TIME_FORMATS[program]:
        if re.fullmatch(form, format):
            seconds = values * unit
            return _moments(seconds, epoch, not (seconds % DAY > 0).any()) if epoch else clock_times(1, seconds)
    if program == "Stata" and re.match(r"%-?tm", format):  # months since 1960, each read as its first day
        months = np.nan_to_num(values).astype(np.int64) + np.datetime64("1960-01")
        return pa.array(months.astype("datetime64[D]"), mask=np.isnan(values))
    return whole_if_possible(values)


def _column(values: pd.Series, name: str, program: str, about: Any) -> tuple[pa.Array, np.ndarray]:
    """The column's own values, and which of them are declared to be missing. Those are left empty."""
    is_declared = values.isin(about.missing_user_values.get(name, [])).to_numpy(copy=True)  # .a to .z
    type = about.readstat_variable_types[name]
    values = values.fillna("") if type == "string" else values.mask(is_declared).astype(float)
    for span in about.missing_ranges.get(name, []):
        is_declared |= values.between(span["lo"], span["hi"]).to_numpy()
    if type == "string":
        return pa.array(values.mask(is_declared, "").tolist(), pa.string()), is_declared
    numbers = values.mask(is_declared).to_numpy()
    column = _numbers(numbers, program, about.original_variable_types.get(name) or "")
    # Stata's usual type is a short float, whose 0.1 would otherwise be 0.10000000149.
    return column.cast(pa.float32()) if type == "float" and column.type == pa.float64() else column, is_declared


def _labels_used(codes: pa.Array, labels: Mapping[Any, str]) -> dict[Any, str]:
    """The labels of the codes that occur. One that two codes share is followed by its code, to keep them apart."""
    times = Counter(labels.values())
    used = (code for code in codes.unique().to_pylist() if code in labels)
    return {code: labels[code] if times[labels[code]] == 1 else f"{labels[code]} ({code})" for code in used}


def _labelled(codes: pa.Array, labels: Mapping[Any, str]) -> pa.Array:
    """Labels where text is wanted, and codes where a number is."""
    places = pc.index_in(codes, pa.array(list(labels), codes.type))
    return mixed(pc.coalesce(pa.array(labels.values(), pa.string()).take(places), as_text(codes)), typed_numbers(codes))


def _undeclared(name: str, labels: Mapping[Any, str], declared: Collection[str]) -> Iterator[Finding]:
    """A few labels among plain numbers usually mark codes, such as 998 for 'not weighed'."""
    codes = {str(code).removesuffix(".0"): label for code, label in labels.items() if code}
    if doubtful := [f"{code} ({label})" for code, label in codes.items() if code not in declared]:
        yield caution(
            "labelled_values",
            f"column '{name}' has labels on only a few of its values, which were loaded without them",
            Private(f": {listing(doubtful)}"),
            ".",
            remedy="If they mean not known, list them in `missing`.",
        )


def read_statistics_file(
    path: Path, kind: str, wanted: Collection[str], encoding: str | None, missing_codes: Collection[str]
) -> Cells:
    """A column with labels is also there as NAME.code, for a source that asks for it."""
    program = KINDS[kind][0]
    data, about, notes = _read(path, kind, encoding)
    if not data:
        raise SourceError("it has no columns.")
    columns = {}
    for name in list(data):
        codes, is_declared = _column(pd.Series(data.pop(name), dtype=object), name, program, about)
        columns[name] = with_declared_missing(codes, is_declared)
        if header_key(f"{name}.code") in wanted:
            columns[f"{name}.code"] = columns[name]
        if labels := _labels_used(codes, about.variable_value_labels.get(name, {})):
            if 2 * len(labels) > pc.count_distinct(codes).as_py():
                columns[name] = with_declared_missing(_labelled(codes, labels), is_declared)
            elif header_key(name) in wanted:
                notes += _undeclared(name, labels, missing_codes)
    epoch = SPREADSHEET_EPOCH if program == "SPSS" else SAS_EPOCH  # SPSS's own dates count seconds
    return Cells(list(columns), 0, sliced(list(columns.values()), len(is_declared)), notes=notes, epoch=epoch)
