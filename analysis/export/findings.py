"""What an export says about its models, and about a warehouse that is behind its project."""

from collections.abc import Iterable, Iterator

import pandas as pd

from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import reason_to_fit
from analysis.report.confidentiality.model_screen import open_levels
from analysis.report.preferences import read_preferences
from analysis.series_findings import cv_findings, level_findings, survey_findings
from analysis.stored import Reader
from warehouse.accepted.store import acceptances
from warehouse.errors import CpueError
from warehouse.findings import Finding, Private, Years, caution, serious
from warehouse.load.inventory import source_files
from warehouse.paths import ProjectPaths
from warehouse.staleness import outdated
from warehouse.store.connection import Warehouse
from warehouse.store.findings import read_findings
from warehouse.store.results import LEVEL_INDEX, standings, stored_findings


def _behind_project(project: ProjectPaths, warehouse: Warehouse, names: list[str]) -> Iterator[Finding]:
    """Whether the sources or the settings have changed since these series were made."""
    try:
        plan = Plan.read(project)
        behind = outdated(project, plan.settings, source_files(project, plan.settings.source))
    except (CpueError, OSError) as error:
        found = "this export is from the last refresh, and the sources and settings cannot be compared with it."
        yield caution("project_unreadable", found, Private(f" {error}"))
        return
    if "build" in behind:
        yield serious(
            "not_refreshed",
            "the sources, the settings or cpue itself have changed since the last refresh, and this export is from "
            "before the change.",
            remedy="Run `cpue run`.",
        )
        return
    for name, standing in standings(warehouse._con).items():
        if name not in names or standing.status != "current":
            continue
        found = f"{name} is exported as it was last fitted"
        if name in plan.analyses and (why := reason_to_fit(warehouse._con, plan.analyses[name], standing)):
            yield serious("not_current", f"{found}. {why}", remedy="Run `cpue run`.")
        elif name not in plan.analyses and standing.recipe:
            yield caution("not_in_settings", f"{found}, but is no longer in cpue.toml.")


def _few_vessels(warehouse: Warehouse, rows: pd.DataFrame) -> Iterator[Finding]:
    """Values by level or period that a confidential report withholds. An export gives them all the same."""
    reader = Reader(warehouse._con)
    report, _ = read_preferences(reader)
    if report.confidential and "vessels" in rows:
        is_withheld = rows.vessels.astype(float) < report.min_vessels
        for model in rows.model[rows.level.notna()].unique():  # a level may be withheld to protect another
            levels = reader.results(model)(LEVEL_INDEX)
            closed = levels[~open_levels(levels, report.min_vessels) & levels.vessels.notna()]
            keys = pd.MultiIndex.from_frame(closed[["level", "fishing_year"]])
            is_withheld |= (rows.model == model) & pd.MultiIndex.from_frame(rows[["level", "year"]]).isin(keys)
        for name, thin in rows[is_withheld & (rows.kind == "cpue")].groupby("series"):
            yield caution(
                "few_vessels",
                f"{name} has values that the report withholds, to protect fewer than {report.min_vessels} vessels, in ",
                *(Years(sorted(set(thin.year))), "."),
                remedy="Treat this export as confidential, or give --exclude-years.",
            )


def _of_model(name: str, findings: Iterable[Finding], rows: pd.DataFrame) -> Iterator[Finding]:
    """Those of a model's findings that bear on these rows, each with the model's name."""
    for finding in findings:
        if finding.kind != "equal_level_weights" or name in set(rows.series):  # it moves no level
            yield finding.prefixed(f"{name}: ")


def export_findings(project: ProjectPaths, warehouse: Warehouse, rows: pd.DataFrame) -> Iterator[Finding]:
    """The findings that go with these rows of marts.abundance_index: those of their models, surveys and c.v.s."""
    accepted = [each for each in acceptances(warehouse._con) if rows.model.isin([each.name]).any()]
    of_today = rows[~rows.model.isin([each.name for each in accepted])]
    names, of_models = list(of_today.model.fillna(of_today.series).unique()), set[str]()
    yield from _behind_project(project, warehouse, names) if names else ()
    for each in accepted:  # with the findings that it had when it was accepted
        yield from _of_model(each.name, read_findings(warehouse._con, each.analysis, each.label), rows)
    for name, standing in standings(warehouse._con).items():
        if name in names and standing.kind == "model" and standing.run_id:
            if standing.status != "current":
                yield serious("not_current", f"{name} is {standing.status}. {standing.message}")
            stored = stored_findings(warehouse._con, name)
            of_models.update(finding.sentence() for finding in stored)
            yield from _of_model(name, stored, rows)
    # A model of a survey's stations already carries that survey's findings.
    yield from (finding for finding in survey_findings(warehouse, of_today) if finding.sentence() not in of_models)
    yield from cv_findings(rows)
    yield from level_findings(Reader(warehouse._con), rows[rows.period.isna()])
    yield from _few_vessels(warehouse, rows)
