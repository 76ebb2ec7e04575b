"""`output`: the report as one HTML file and perhaps a Word document, with its figures and tables beside it."""

import json
import re
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from analysis.report.chart_fingerprints import chart_fingerprint
from analysis.report.edition import Edition
from analysis.report.figures import save_charts
from analysis.report.files import write_csv
from analysis.report.html.document import write_html
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.methods.references import references
from analysis.report.word import keeping
from analysis.report.workers import Workers
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect
from warehouse.store.fingerprints import code_fingerprint

OUR_FILE = re.compile(r"(figures|tables)/[a-z0-9_-]+\.(png|svg|csv)")


def _earlier_files(manifest: Path) -> dict[str, str | None]:
    try:
        return {
            name: key
            for name, key in json.loads(manifest.read_text(encoding="utf-8")).items()
            if OUR_FILE.fullmatch(name)
        }
    except (OSError, ValueError, AttributeError):
        return {}


def _write_files(page: Page, folder: Path, workers: Workers) -> list[str]:
    """The tables and figures. Those of an earlier report that this one lacks are removed."""
    code = code_fingerprint("analysis")
    fingerprints = {stem: chart_fingerprint(chart, code) for stem, chart in page.charts.items()}
    keys = {f"{stem}.{ending}": key for stem, key in fingerprints.items() for ending in ("png", "svg")}
    keys |= dict.fromkeys(page.tables, "")
    for name in ("tables", "figures"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    manifest = folder / ".files.json"
    earlier = _earlier_files(manifest)
    kept = {
        name: key
        for name, key in earlier.items()
        if key is not None and keys.get(name) == key and (folder / name).is_file()
    }
    for name in earlier.keys() - kept.keys():
        (folder / name).unlink(missing_ok=True)
    manifest.write_text(json.dumps(dict.fromkeys(keys, "unfinished") | kept), encoding="utf-8")
    for name, frame in page.tables.items():
        write_csv(frame, folder / name)
    save_charts(
        [
            (folder / stem, chart)
            for stem, chart in page.charts.items()
            if not {f"{stem}.png", f"{stem}.svg"} <= kept.keys()
        ],
        workers,
    )
    manifest.write_text(json.dumps(keys), encoding="utf-8")
    return list(keys)


def write_outputs(
    project: ProjectPaths, as_word: Callable[[Edition], bytes] | None = None, in_parallel: bool = False
) -> list[str]:
    """Returns the files that every report has, relative to the output folder. `as_word` adds a Word document."""
    page, folder = Page(), project.output
    if as_word:
        keeping.check_replaceable(folder)
    with connect(project.database) as con:
        contents = Contents(con)
        nodes = [node for section in contents.sections() if (node := page.node(section))]
    if cited := page.node(references(nodes)):
        nodes.append(cited)
    with Workers(in_parallel) as workers:
        files, settings = _write_files(page, folder, workers), contents.preferences.report
    edition = Edition(
        title=settings.title,
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        statement=contents.screen.statement,
        nodes=nodes,
        folder=folder,
        figures=list(page.charts),
        confidentiality=settings.model_dump(include={"confidential", "min_vessels", "public_covariates"}),
    )
    write_html(edition)
    if as_word:
        keeping.save(as_word(edition), edition)
    else:
        keeping.review(edition)
    return ["report.html", *files]
