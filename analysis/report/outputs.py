"""`output`: the report as one HTML file, with each of its figures and tables as files beside it."""

import base64
import json
import re
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from analysis.report.chart_fingerprints import chart_fingerprint
from analysis.report.contents import Contents
from analysis.report.figures import save_charts
from analysis.report.files import write_csv
from analysis.report.page import Page
from warehouse.database import connect
from warehouse.fingerprints import code_fingerprint
from warehouse.project import Project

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


def write_outputs(project: Project) -> list[str]:
    """Returns the files, relative to the output folder. Files of an earlier report that this one lacks are removed."""
    page, folder = Page(), project.output
    with connect(project.database) as con:
        contents = Contents(con)
        nodes = [node for section in contents.sections() if (node := page.node(section))]
    code = code_fingerprint(Path(__file__).parents[1])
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
        ]
    )
    manifest.write_text(json.dumps(keys), encoding="utf-8")

    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    html = templates.get_template("report.html").render(
        title=contents.preferences.report.title,
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        statement=contents.screen.statement,
        nodes=nodes,
        image=lambda stem: base64.b64encode((folder / f"{stem}.png").read_bytes()).decode(),
    )
    (folder / "report.tmp").write_text(html, encoding="utf-8")
    (folder / "report.tmp").replace(folder / "report.html")
    return ["report.html", *keys]
