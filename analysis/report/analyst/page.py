"""The analyst's page as plain values, and the folder that it is written in."""

from pathlib import Path

from analysis.document import Tabulation
from analysis.report.cells import heading
from analysis.report.page import Node, Page
from analysis.words import Wording

STATEMENT = (
    "This page is for the analyst. It names vessels, records and files, and withholds nothing. "
    "The report to hand on is output/report.html."
)
IMAGES = ".figures"


class AnalystPage(Page):
    """Its tables are not saved as files, so each names the table of the warehouse that has all its rows."""

    most_rows = 250

    def _table(self, block: Tabulation, owner: str, wording: Wording) -> Node | None:
        if (node := super()._table(block, owner, wording)) is None:
            return None
        # In the report's tables a value is always an index. Here it may be anything.
        header = ["Value" if name == heading("value") else name for name in node["header"]]
        return node | {"header": header, "file": block.name and f"results.{block.name}"}


def make_folder(page: Path) -> None:
    """Git is told to pass over the page and its figures. Anything else in the folder is the user's own affair."""
    page.parent.mkdir(exist_ok=True)
    if not (ignored := page.parent / ".gitignore").exists():
        ignored.write_text(f".gitignore\n{page.stem}.*\n{IMAGES}/\n", encoding="utf-8")
