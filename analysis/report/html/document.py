"""The report set out by its HTML template."""

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from analysis.report.edition import Edition


def write_html(edition: Edition) -> None:
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    html = templates.get_template("report.html").render(
        title=edition.title,
        made=edition.made,
        statement=edition.statement,
        nodes=edition.nodes,
        image=lambda stem: base64.b64encode(edition.image(stem)).decode(),
    )
    (edition.folder / "report.tmp").write_text(html, encoding="utf-8")
    (edition.folder / "report.tmp").replace(edition.folder / "report.html")
