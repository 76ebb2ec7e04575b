"""`output`: the report as one HTML file and perhaps a Word document, with its figures and tables beside it."""

import base64
import json
import re
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from analysis.report.figures import save_charts
from analysis.report.files import write_csv
from analysis.report.page import Edition, Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.methods.references import references
from analysis.report.word import saving
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect

OUR_FILE = re.compile(r"(figures|tables)/[a-z0-9_-]+\.(png|svg|csv)")


def _earlier_files(manifest: Path) -> list[str]:
    """The tables and figures that the last report listed as its own."""
    try:
        return [name for name in json.loads(manifest.read_text(encoding="utf-8")) if OUR_FILE.fullmatch(name)]
    except (OSError, ValueError, TypeError):
        return []


def _write_files(page: Page, folder: Path, in_parallel: bool) -> list[str]:
    """Replace an earlier report's tables and figures with this one's, and return their names."""
    names = [*(f"{stem}.{ending}" for stem in page.charts for ending in ("png", "svg")), *page.tables]
    for name in ("tables", "figures"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    manifest = folder / ".files.json"
    for name in _earlier_files(manifest):
        (folder / name).unlink(missing_ok=True)
    manifest.write_text(json.dumps(names), encoding="utf-8")  # first, so that an interrupted report's files are known
    for name, frame in page.tables.items():
        write_csv(frame, folder / name)
    save_charts([(folder / stem, chart) for stem, chart in page.charts.items()], in_parallel)
    return names


def _write_html(edition: Edition) -> None:
    templates = Environment(loader=PackageLoader("analysis.report", "html"), autoescape=True, undefined=StrictUndefined)
    html = templates.get_template("report.html").render(
        title=edition.title,
        made=edition.made,
        statement=edition.statement,
        nodes=edition.nodes,
        image=lambda stem: base64.b64encode(edition.image(stem)).decode(),
    )
    (edition.folder / "report.tmp").write_text(html, encoding="utf-8")
    (edition.folder / "report.tmp").replace(edition.folder / "report.html")


def write_outputs(
    project: ProjectPaths, as_word: Callable[[Edition], bytes] | None = None, in_parallel: bool = False
) -> list[str]:
    """Write the report, and return the files that every report has, relative to the output folder.

    `as_word` adds a Word document. `in_parallel` lets other processes draw the figures. Each imports the main script,
    so it is only for the command line: a user's script may have no main guard.
    """
    page, folder = Page(), project.output
    if as_word:
        saving.check_replaceable(folder)
    with connect(project.database) as con:
        contents = Contents(con)
        nodes = [node for section in contents.sections() if (node := page.node(section))]
    if cited := page.node(references(nodes)):
        nodes.append(cited)
    files, settings = _write_files(page, folder, in_parallel), contents.report
    edition = Edition(
        title=settings.title,
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        statement=contents.screen.statement,
        nodes=nodes,
        folder=folder,
        figures=list(page.charts),
        confidentiality=settings.model_dump(include={"confidential", "min_vessels", "public_covariates"}),
    )
    _write_html(edition)
    if as_word:
        saving.save(as_word(edition), edition)
    else:
        saving.remove_if_outdated(edition)
    return ["report.html", *files]
