"""A stored analysis as a result again, with its tables, findings and figures."""

import json
from functools import partial
from pkgutil import resolve_name
from typing import get_args

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.finding_table import finding_table
from analysis.pipeline.kinds import KINDS, RUNNERS
from analysis.result import Result
from analysis.standardisation import tables
from analysis.standardisation.fit import Predictors, Standardisation
from analysis.standardisation.settings import Model
from analysis.stored import Reader
from warehouse.accepted.store import Acceptance, acceptances
from warehouse.errors import CpueError, suggestion
from warehouse.findings import Finding, Severity, caution
from warehouse.paths import ProjectPaths
from warehouse.settings.section import validated
from warehouse.store.connection import Warehouse
from warehouse.store.database import connect
from warehouse.store.findings import finding_rows, read_findings, vessel_labels
from warehouse.store.results import Standing, standings, stored_findings

AGREEMENT = 1e-3  # on the scale of the link. An iterated fit may end a little elsewhere on another machine


def _refitted(project: ProjectPaths, name: str, model: Model, stored: pd.DataFrame) -> Predictors:
    """A warehouse holds only tables, so the model is fitted again, and must give its stored coefficients."""
    cannot = f"{name} cannot predict, since the warehouse's records no longer give the stored fit."
    remedy = "Fit it again. To keep a fit that was made from a table of your own, pickle it."
    only_the_fit = model.model_copy(update={"diagnostics": False, "stability": False, "folds": None, "beside": []})
    with Warehouse(project) as warehouse:
        try:
            fit: Standardisation = resolve_name(RUNNERS["model"])(only_the_fit, warehouse, name)
        except CpueError as error:
            raise CpueError(f"{cannot} {error} {remedy}") from None
    now = fit.tables[tables.COEFFICIENT.name].estimate
    if len(now) != len(stored) or not np.allclose(now, stored.estimate, AGREEMENT, AGREEMENT, equal_nan=True):
        raise CpueError(f"{cannot} {remedy}")
    return fit._predictors


def _no_predictors(name: str) -> Predictors:
    raise CpueError(f"{name} is an accepted index. It has its tables and figures, but cannot predict.")


def _as_accepted(reader: Reader, accepted: Acceptance) -> Result:
    frames = {table: reader.results(accepted.name, with_event_ids=True)(table) for table in tables.ALL}
    findings = read_findings(reader.con, accepted.analysis, accepted.label)
    result = Standardisation(
        validated(Model, accepted.settings), frames, findings, partial(_no_predictors, accepted.name)
    )
    result._name, result._vessel_labels = accepted.name, vessel_labels(reader.con)
    return result


def _with_standing(con: DuckDBPyConnection, name: str, standing: Standing) -> list[Finding]:
    """An analysis's stored findings, after one that says so if it is not current."""
    findings = stored_findings(con, name)
    if standing.status != "current":
        findings.insert(0, caution("not_current", f"{name} is {standing.status}. {standing.message}"))
    return findings


def all_findings(project: ProjectPaths) -> pd.DataFrame:
    """The findings of the last refresh and of every analysis, the most serious first."""
    with connect(project.database) as con:
        labels = vessel_labels(con)
        rows = finding_rows(read_findings(con, None), labels)
        for name, standing in standings(con).items():
            own = finding_rows(_with_standing(con, name, standing), labels, KINDS[standing.kind].column_words)
            rows += [row | {"analysis": name} for row in own]
    return finding_table(sorted(rows, key=lambda row: get_args(Severity).index(row["severity"])))


def reopened(project: ProjectPaths, name: str) -> Result:
    """The latest fit that was stored under a name. One that is not current has a warning that says so.

    MODEL@LABEL is the fit that was accepted under that label.
    """
    with connect(project.database) as con:
        accepted = {each.name: each for each in acceptances(con)}
        if name in accepted:
            return _as_accepted(Reader(con), accepted[name])
        known = {own: standing for own, standing in standings(con).items() if standing.run_id}
        if name not in known:
            raise CpueError(f"No analysis '{name}' has been fitted. {suggestion(name, [*known, *accepted])}")
        standing, kind, reader = known[name], KINDS[known[name].kind], Reader(con)
        read = reader.results(name, with_event_ids=True)
        frames = {table: read(table) for table in kind.tables}
        (run,) = reader.rows("results.run", run_id=standing.run_id)
        findings, labels = _with_standing(con, name, standing), vessel_labels(con)
    options = validated(kind.settings, json.loads(run["settings"]))
    if isinstance(options, Model):
        refit = partial(_refitted, project, name, options, frames[tables.COEFFICIENT])
        result: Result = Standardisation(options, frames, findings, refit)
    else:
        result = resolve_name(f"analysis:{kind.result}")(options, frames, findings)
    result._name, result._vessel_labels = name, labels
    return result
