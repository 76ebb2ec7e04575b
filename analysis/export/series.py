"""`cpue export`: choosing and checking the series, and writing the files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis.export.findings import export_findings
from analysis.export.formats import FORMATS, Request
from analysis.reading import refuse, require_known
from analysis.report.files import file_stem, replacing, require_replaceable
from analysis.series_findings import (
    OVERFLOW,
    added_cv_findings,
    advice_on_cvs,
    index_of_numbers,
    index_rows,
    refuse_infinite_cvs,
)
from analysis.standardisation.wording import advised_cv
from warehouse.console import say, warn
from warehouse.errors import CpueError, listing, suggestion
from warehouse.findings import Finding, Years, caution
from warehouse.paths import ProjectPaths
from warehouse.store.connection import Warehouse
from warehouse.store.results import standings

ANY_VALUES = ("lowestoft", "csv")  # these hold ages, zeros and years without a c.v.


@dataclass(frozen=True)
class Export:
    """What was asked for. The fields are the options of `cpue export`."""

    names: Sequence[str]
    format: str
    process_error: float
    vessel_cv: bool
    species: str | None
    age: int | None
    years: Sequence[int] | None
    exclude_years: Sequence[int]
    stock: str | None
    fleet: int
    month: float | None
    allow_stale: bool


def _warn(*findings: Finding) -> None:
    for finding in findings:
        if finding.is_warning:
            warn(finding.sentence())


def _with_chosen_cv(warehouse: Warehouse, name: str, rows: pd.DataFrame, asked: Export) -> pd.DataFrame:
    """Says which c.v. is advised, and which is written."""
    fitted = warehouse.table("results.cpue_index")
    index = fitted.filter(fitted.analysis == name).order_by("fishing_year").to_pandas()
    index = index[index.fishing_year.isin(rows.year)]
    if asked.vessel_cv:
        rows = rows.assign(cv=index.vessel_cv.to_numpy())
        if asked.format not in ANY_VALUES:
            remedy = "It needs three known vessels in the year. Leave out --vessel-cv, or give --exclude-years."
            refuse(rows[rows.cv.isna()], "has no vessel c.v.", remedy)
    if asked.format != "lowestoft" and (rows.kind == "cpue").all():  # a survey has no vessel c.v. to choose
        advice = advised_cv(index)
        written = "the vessel c.v." if asked.vessel_cv else "the regression c.v."
        if advice.column == "vessel_cv" and not asked.vessel_cv:
            written += ", since --vessel-cv was not given."
        say(f"{name}: {advice.text()} This export has {written}")
    return rows


def _series(warehouse: Warehouse, name: str, asked: Export) -> pd.DataFrame:
    standing = standings(warehouse._con).get(name)
    if standing and standing.kind == "model" and standing.status != "current" and not asked.allow_stale:
        raise CpueError(f"{name} is {standing.status}. {standing.message} Run `cpue run`, or give --allow-stale.")
    known = warehouse.table("marts.abundance_index").select("series").distinct().to_pandas()
    require_known([name], known.series, "series")
    rows = index_rows(warehouse, [name])
    for column in ("year_basis", "season_start", "season_end"):
        if column not in rows:  # an older warehouse, not yet refreshed
            rows[column] = None
    if asked.years:
        rows = rows[rows.year.between(asked.years[0], asked.years[1])]
    rows = rows[~rows.year.isin(asked.exclude_years)]
    if len(rows) and (rows.origin == "fitted").all():
        rows = _with_chosen_cv(warehouse, name, rows, asked)
    if rows.species.nunique() > 1:
        if not asked.species:
            raise CpueError(
                f"{name} holds several species: {listing(sorted(rows.species.dropna().unique()))}. Give --species."
            )
        require_known([asked.species.upper()], rows.species, f"species in {name} named")
        rows = rows[rows.species == asked.species.upper()]
    rows = rows if asked.age is None else rows[rows.age.isin([asked.age])]
    if rows.empty:
        raise CpueError(f"{name} has no values at that age or in those years.")
    refuse(rows[rows.duplicated(["year", "age"])], "has more than one value", "Keep one for each year.")
    if asked.format not in ANY_VALUES:
        if rows.age.nunique(dropna=False) > 1:
            raise CpueError(f"{name} is an index at age, and {asked.format} takes one value a year. Give --age.")
        advice = "A lognormal likelihood cannot take that: give --exclude-years."
        refuse(rows[rows.value <= 0], "is zero or negative", advice)
        refuse_infinite_cvs(rows)
        if rows.cv.isna().all() and asked.process_error:
            found = f"{name} has no c.v.s of its own, so the process error stands for the whole of its error."
            _warn(caution("process_error_only", found))
            if asked.format in ("casal", "casal2"):
                raise CpueError(
                    f"{asked.format} needs a sampling c.v. for {name}. Load one, as in constants = {{ cv = 0.2 }}."
                )
            rows = rows.assign(cv=0.0)
        else:
            refuse(rows[rows.cv.isna() & (rows.origin == "fitted")], "has no c.v.", advice_on_cvs("fitted"))
            refuse(rows[~(rows.cv > 0)], "has no c.v. above zero", "Load one, as in constants = { cv = 0.2 }.")
    return rows.reset_index(drop=True)


def _counted(warehouse: Warehouse, names: list[str]) -> list[str]:
    """The series, of those named, that were fitted to numbers of fish."""
    summary = warehouse.table("results.model_summary")
    if "measure" not in summary.columns:  # an older warehouse
        return []
    counted = set(summary.filter(summary.measure == "number").analysis.to_pandas())
    return [name for name in names if name in counted]


def _catch_years(warehouse: Warehouse, asked: Export) -> list[int]:
    if asked.years or asked.format != "jabba":
        return list(asked.years or ())
    catches = warehouse.table("marts.annual_catch").drop_null("catch_t")
    spans = catches.group_by("stock").aggregate(first=catches.year.min(), last=catches.year.max()).to_pandas()
    if asked.stock:
        require_known([asked.stock.upper()], spans.stock, "annual catch for stock")
        spans = spans[spans.stock == asked.stock.upper()]
    if len(spans) > 1:
        raise CpueError(f"JABBA's tables are padded to the catch years. Give --stock: {listing(sorted(spans.stock))}.")
    if spans.empty:
        found = "no annual_catch is loaded, so the tables are not padded to the catch years."
        _warn(caution("no_catch_years", found, remedy="Give --years FIRST LAST."))
    return spans[["first", "last"]].to_numpy().ravel().tolist()


def _head_start(warehouse: Warehouse) -> float:
    """The share of a fishing year that has gone by New Year."""
    start_month = warehouse.table("config.setting").fishing_year_start_month.to_pandas().item()
    return float((13 - start_month) % 12 / 12)


def _is_timed_by_calendar(rows: pd.DataFrame) -> pd.Series:
    """Which rows are of a dated survey that does not say whether it goes by calendar or fishing years."""
    return (rows.origin != "loaded") & rows.year_basis.isna() & rows.season_start.notna()


def _on_one_clock(warehouse: Warehouse, series: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A survey that lies in the fishing year of its own number is timed from the start of that year."""
    head_start, timed = _head_start(warehouse), dict(series)
    for name, rows in series.items():
        is_open = _is_timed_by_calendar(rows)
        middles = (rows.season_start[is_open] + rows.season_end[is_open]) / 2
        if head_start and is_open.any() and middles.median() + head_start < 1:
            say(f"{name} is timed from the start of the fishing year. Its `year_basis` can change that.")
            shift = is_open * head_start
            timed[name] = rows.assign(
                season_start=rows.season_start + shift, season_end=rows.season_end + shift, year_basis="fishing"
            )
    return timed


def _months_outside_year(warehouse: Warehouse, series: dict[str, pd.DataFrame]) -> Iterator[Finding]:
    """Series whose own dates give no month of the year that they are written in."""
    for name, rows in series.items():
        middles = (rows.season_start.astype(float) + rows.season_end.astype(float)) / 2
        if _head_start(warehouse) and _is_timed_by_calendar(rows).any():
            yield caution(
                "calendar_month",
                f"{name} falls in the fishing year after that of its number, so is written in its calendar month.",
                remedy='If the model goes by fishing years, set year_basis = "fishing" for the survey.',
            )
        if len(outside := rows[(middles < 0) | (middles > 1)]):
            found = f"{name} was mostly outside its year in ", Years(list(outside.year))
            yield caution("month_outside_year", *found, ", so takes the nearest month within it.")


def _save(files: dict[Path, str]) -> None:
    """Every file is written in full under another name before any takes its own."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in files}
    require_replaceable(files)
    try:
        for path, text in files.items():
            with drafts[path].open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            with replacing(path):
                draft.replace(path)
    except OSError as error:
        raise CpueError(f"{path} could not be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def export(project: ProjectPaths, asked: Export) -> dict[Path, str]:
    """Save the export in output/exports. Returns each file with its text."""
    if asked.format not in FORMATS:
        raise CpueError(f"There is no export format '{asked.format}'. {suggestion(asked.format, FORMATS)}")
    if not asked.names:
        raise CpueError("Name a model, survey or loaded series to export.")
    if not 0 <= asked.process_error < OVERFLOW:
        raise CpueError("--process-error is a c.v., such as 0.2.")
    if asked.process_error and asked.format == "lowestoft":
        raise CpueError("The lowestoft layout holds no errors, so --process-error has no place in it.")
    if asked.format == "ss3" and asked.month is not None and not 1 <= asked.month <= 12.99:
        raise CpueError(f"Stock Synthesis takes a --month from 1 to 12.99, not {asked.month:g}.")
    if asked.format == "ss3" and asked.fleet < 1:
        raise CpueError(f"Stock Synthesis numbers its fleets from 1, so --fleet cannot be {asked.fleet}.")
    with Warehouse(project) as warehouse:
        series = {name: _series(warehouse, name, asked) for name in asked.names}
        findings = list(export_findings(project, warehouse, pd.concat(series.values())))
        is_by_fishing_year = any((rows.year_basis == "fishing").any() for rows in series.values())
        needs_months = asked.format == "ss3" and asked.month is None
        if needs_months or (asked.format in ("spict", "lowestoft") and is_by_fishing_year):
            series = _on_one_clock(warehouse, series)
        if needs_months:
            findings += _months_outside_year(warehouse, series)
        counted, years = _counted(warehouse, list(series)), _catch_years(warehouse, asked)
    request = Request(series, asked.process_error, years, asked.fleet, asked.month, counted)
    _warn(*findings, *added_cv_findings({"--process-error": asked.process_error}))
    for name in counted:
        if asked.format in ("jabba", "spict"):
            _warn(index_of_numbers(name, f"{asked.format} models biomass"))
        else:
            say(f"{name} is an index of numbers of fish, not of biomass.")
    files = FORMATS[asked.format](request)
    folder = project.output / "exports"
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"{file_stem('-'.join(asked.names))}_{asked.format}"
    saved = {folder / f"{stem}{ending}": text for ending, text in files.items()}
    _save(saved)
    return saved
