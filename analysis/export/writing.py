"""`cpue export`: writing the files, with a record of where each came from."""

import os
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from filelock import FileLock

from analysis.export.accepted import acceptance_behind, accepted_origin
from analysis.export.findings import export_findings
from analysis.export.formats import FORMATS, Request, periods_a_year
from analysis.export.origins import Origin, of_files, of_model
from analysis.export.record import Record, export_folder, record_file, warehouse_stamp, with_records
from analysis.export.series import (
    Export,
    check_options,
    chosen_series,
    months_outside_year,
    print_warnings,
    request_for,
)
from analysis.report.files import file_stem, replacing, require_replaceable
from analysis.series_findings import added_cv_findings, index_of_numbers
from warehouse.console import say
from warehouse.errors import CpueError
from warehouse.paths import ProjectPaths
from warehouse.store.connection import Warehouse
from warehouse.store.fingerprints import fingerprint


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


def _origin(warehouse: Warehouse, name: str, rows: pd.DataFrame) -> Origin:
    if accepted := acceptance_behind(warehouse._con, name):
        return accepted_origin(accepted, name)
    first = rows.iloc[0]
    if first.origin == "fitted":
        return of_model(warehouse._con, name, first.model)
    survey = first.survey or name  # an older warehouse does not say
    origin = of_files(warehouse._con, name, survey if first.origin == "survey" else None)
    return replace(origin, words=f"{origin.words}, exported by cpue {version('cpue')}")


def _laid_out(request: Request, format: str) -> dict[str, str]:
    """Each file's text, by its name."""
    stem = f"{file_stem('-'.join(request.series))}_{format}"
    return {f"{stem}{ending}": text for ending, text in FORMATS[format](request).items()}


def contents(project: ProjectPaths, asked: Export) -> dict[str, str]:
    """What each file of an export would hold now, apart from where it came from. Nothing is written."""
    with Warehouse(project) as warehouse:
        series = chosen_series(warehouse, replace(asked, allow_stale=True))
        return _laid_out(request_for(warehouse, series, asked), asked.format)


def _advise(request: Request, format: str) -> None:
    for name in request.counted:
        if format in ("jabba", "spict"):
            print_warnings(index_of_numbers(name, f"{format} models biomass"))
        else:
            say(f"{name} is an index of numbers of fish, not of biomass.")
    for name, rows in request.series.items():
        if format == "ss3" and (count := periods_a_year(rows)) > 2:  # every model has two subseasons
            say(f"{name} has {count} periods a year, so Stock Synthesis needs a season or subseason for each.")


def export(project: ProjectPaths, asked: Export) -> dict[Path, str]:
    """Save the export in output/exports, and record what it came from. Returns each file with its text."""
    check_options(asked)
    with Warehouse(project) as warehouse:
        series = chosen_series(warehouse, asked)
        findings = list(export_findings(project, warehouse, pd.concat(series.values())))
        request = request_for(warehouse, series, asked)
        if asked.needs_months:
            findings += months_outside_year(warehouse, request.series)
        origins = [_origin(warehouse, name, rows) for name, rows in series.items()]
        stamp = warehouse_stamp(warehouse._con, origins)
    print_warnings(*findings, *added_cv_findings({"--process-error": asked.process_error}))
    _advise(request, asked.format)
    texts = _laid_out(replace(request, origins={each.series: each.words for each in origins}), asked.format)
    records = {
        name: Record(asdict(asked), origins, stamp, fingerprint(texts[name]), content)
        for name, content in _laid_out(request, asked.format).items()
    }
    files = {export_folder(project) / name: text for name, text in texts.items()}
    export_folder(project).mkdir(parents=True, exist_ok=True)
    project.scratch.mkdir(exist_ok=True)
    with FileLock(project.scratch / "exports.lock"):  # exports that are made at once share the one record
        _save(files | {record_file(project): with_records(project, records)})
    return files
