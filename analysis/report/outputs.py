"""`output`: the report as one HTML file and perhaps a Word document, with its figures and tables beside it.

The analyst's page is written with it, in a folder of its own.
"""

import base64
import json
import re
import shutil
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from analysis.drawing import Chart
from analysis.pipeline.staleness import Lag
from analysis.report.analyst.contents import analyst_sections
from analysis.report.analyst.images import Images
from analysis.report.analyst.page import IMAGES, STATEMENT, AnalystPage, make_folder
from analysis.report.figures import save_charts, with_few_colours
from analysis.report.files import replacing, require_replaceable, write_csv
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


def _write_files(page: Page, folder: Path, in_parallel: bool, of_analyst: list[tuple[Path, Chart]]) -> list[str]:
    """Replace an earlier report's tables and figures with this one's, and return their names.

    They are made in a folder of their own first, so that a file that is held open leaves the earlier report whole.
    The figures `of_analyst` are drawn with them, so that the same processes serve both.
    """
    names = [*(f"{stem}.{ending}" for stem in page.charts for ending in ("png", "svg")), *page.tables]
    manifest, drafts = folder / ".files.json", folder / ".drafts"
    earlier = _earlier_files(manifest)
    replaced = [folder / name for name in dict.fromkeys(["report.html", *earlier, *names])]
    require_replaceable(replaced)
    for name in ("tables", "figures"):
        (folder / name).mkdir(parents=True, exist_ok=True)
        (drafts / name).mkdir(parents=True, exist_ok=True)
    try:
        for name, frame in page.tables.items():
            write_csv(frame, drafts / name)
        save_charts([*((drafts / stem, chart) for stem, chart in page.charts.items()), *of_analyst], in_parallel)
        require_replaceable(replaced)  # drawing takes long enough for someone to open one
        for name in set(earlier) - set(names):
            with replacing(folder / name):
                (folder / name).unlink(missing_ok=True)
        manifest.write_text(json.dumps(names), encoding="utf-8")  # first, so that an interrupted report's are known
        for name in names:
            with replacing(folder / name):
                (drafts / name).replace(folder / name)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
    return names


def _write_html(edition: Edition, path: Path, image: Callable[[str], bytes], is_analysts: bool = False) -> None:
    """`image` gives each figure's PNG, by its stem."""
    templates = Environment(loader=PackageLoader("analysis.report", "html"), autoescape=True, undefined=StrictUndefined)
    html = templates.get_template("report.html").render(
        title=edition.title,
        made=edition.made,
        statement=edition.statement,
        nodes=edition.nodes,
        image=lambda stem: base64.b64encode(image(stem)).decode(),
        is_analysts=is_analysts,
    )
    draft = path.with_suffix(".tmp")
    try:
        draft.write_text(html, encoding="utf-8")
        with replacing(path):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_outputs(
    project: ProjectPaths,
    as_word: Callable[[Edition], bytes] | None = None,
    in_parallel: bool = False,
    lag: Lag | None = None,
) -> list[str]:
    """Write the report and the analyst's page, and return their files, relative to the output folder.

    `as_word` adds a Word document. `in_parallel` lets other processes draw the figures. Each imports the main script,
    so it is only for the command line: a user's script may have no main guard. `lag` is what to mark as out of
    date, beyond what the warehouse itself knows to be.
    """
    page, analysts, folder = Page(), AnalystPage(), project.output
    require_replaceable([project.analyst_page])
    if as_word:
        saving.check_replaceable(folder)
    with connect(project.database) as con:
        contents = Contents(con, lag)
        nodes = [node for section in contents.sections() if (node := page.node(section))]
        in_full = [node for section in analyst_sections(contents, lag or Lag()) if (node := analysts.node(section))]
    if cited := page.node(references(nodes)):
        nodes.insert(-1, cited)  # before the appendix
    make_folder(project.analyst_page)
    of_report = {folder / f"{stem}.png": chart for stem, chart in page.charts.items()}
    images = Images(project.analyst_page.with_name(IMAGES), analysts.charts, of_report)
    files, settings = _write_files(page, folder, in_parallel, images.jobs()), contents.report
    images.keep()
    edition = Edition(
        title=settings.title,
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        statement=contents.screen.statement,
        nodes=nodes,
        folder=folder,
        figures=list(page.charts),
        confidentiality=settings.model_dump(include={"confidential", "min_vessels", "public_covariates"}),
    )
    _write_html(edition, folder / "report.html", lambda stem: with_few_colours(edition.image(stem)))
    if as_word:
        saving.save(as_word(edition), edition)
    else:
        saving.remove_if_outdated(edition)
    own = replace(
        edition, title=f"Confidential: the analyst's page. {edition.title}", statement=STATEMENT, nodes=in_full
    )
    _write_html(own, project.analyst_page, images.read, is_analysts=True)
    return ["report.html", *files, f"../{project.analyst_page.relative_to(project.root).as_posix()}"]
