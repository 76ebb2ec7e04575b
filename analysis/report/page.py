"""The report's blocks as plain values, ready to be set out in any format, and the files that go with them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.document import Block, Detail, Items, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.report.appendix import is_shown
from analysis.report.cells import cell, heading
from analysis.report.files import file_stem
from analysis.words import Wording
from warehouse.store.fingerprints import fingerprint

MOST_ROWS_SHOWN = 80
TALLEST_HALVED = 6.5  # inches. A figure up to this height can still be read when it is printed on half a page
APPENDIX, PROVENANCE = "\0appendix", "\0provenance"  # targets with fixed ids, unlike any name of an analysis
AS_STORED = Wording()

Node = dict[str, Any]  # a block as plain values


def _places(block: Tabulation) -> list[int]:
    """Those of the rows that the page shows."""
    return [place for place in range(len(block.frame)) if not (block.left_out and block.left_out[place])]


def _marked(block: Tabulation) -> Sequence[bool]:
    """For each row, whether to draw the eye to it: by default, a check that failed or a test that warns."""
    if block.marked:
        return block.marked
    for column, is_bad in (("is_ok", False), ("is_warning", True)):
        if column in block.frame:
            return block.frame[column].isin([is_bad]).tolist()
    return block.marked


def _written(block: Tabulation, wording: Wording, most_rows: int) -> dict[str, Any]:
    if block.written is not None:
        header, rows = list(block.written.columns), block.written.to_numpy().tolist()
        return {"header": header, "numeric": [False] * len(header), "rows": rows, "more": 0}
    rows_shown = block.frame.iloc[_places(block)].drop(columns=list(block.hidden))
    shown = rows_shown.dropna(axis="columns", how="all").head(most_rows)
    return {
        "header": [heading(name) for name in shown.columns],
        "numeric": [shown[name].dtype.kind in "iuf" for name in shown],
        "rows": [
            [cell(value, column, wording) for value, column in zip(row, shown.columns, strict=True)]
            for row in shown.itertuples(index=False)
        ],
        "more": len(rows_shown) - len(shown),
    }


class Page:
    """Turns blocks into nodes, and gathers the tables and charts that are saved as files."""

    most_rows = MOST_ROWS_SHOWN

    def __init__(self) -> None:
        self.tables: dict[str, pd.DataFrame] = {}
        self.charts: dict[str, Chart] = {}
        self._stems: dict[tuple[str, str], str] = {}
        self._anchors = {APPENDIX: "appendix", PROVENANCE: "provenance"}
        self._sections = 0

    def _stem(self, owner: str, name: str) -> str:
        """A file name of its own for a block, even where two would run together alike, as a_b with c and a with b_c."""
        if (owner, name) not in self._stems:
            stem = f"{file_stem(owner)}_{file_stem(name)}"
            self._stems[owner, name] = f"{stem}-{len(self._stems)}" if stem in self._stems.values() else stem
        return self._stems[owner, name]

    def _anchor(self, target: str) -> str:
        return self._anchors.setdefault(target, f"a{len(self._anchors) - 1}")

    def _links(self, targets: Sequence[str]) -> list[dict[str, str]]:
        return [{"text": target, "id": self._anchor(target)} for target in targets]

    def _table(self, block: Tabulation, owner: str, wording: Wording) -> Node | None:
        if block.frame.empty:
            return None
        file = f"tables/{self._stem(owner, block.name)}.csv"
        self.tables[file] = block.frame
        if not is_shown(block):
            return None
        marked = _marked(block)
        node = {"is": "table", "caption": block.caption, "file": file, **_written(block, wording, self.most_rows)}
        return node | {
            "links": self._links(block.targets),
            "alerts": list(block.alerts),
            "marked": [marked[place] for place in _places(block)] if marked and block.left_out else list(marked),
        }

    def _section(self, block: Section, owner: str, wording: Wording) -> Node | None:
        self._sections += 1
        anchor = f"s{self._sections}" if block.target is None else self._anchor(block.target)
        owner, wording = block.owner or owner, block.wording or wording
        children = [node for child in block.blocks if (node := self.node(child, owner, wording))]
        section: Node = {"is": "section", "id": anchor, "title": block.title, "children": children}
        return section | {"aliases": [self._anchor(alias) for alias in block.aliases]} if children else None

    def node(self, block: Block, owner: str = "report", wording: Wording = AS_STORED) -> Node | None:
        """A block as plain values, or None if it has nothing to show. Its tables and charts are gathered."""
        match block:
            case Section():
                return self._section(block, owner, wording)
            case Detail():
                raise ValueError("Detail must be moved to the appendix before the page is made.")
            case Chart():
                file = f"figures/{self._stem(owner, block.name)}"
                self.charts[file] = replace(block, calendar=wording.calendar)
                is_half = block.size[1] <= TALLEST_HALVED
                return {"is": "figure", "caption": block.caption, "file": file, "is_half": is_half}
            case Tabulation():
                return self._table(block, owner, wording)
            case Items():
                node = {"is": "list", "entries": block.items, "style": block.style, "links": self._links(block.targets)}
                return node if block.items else None
            case Text():
                return {"is": "text", "text": block.text, "style": block.style}


@dataclass(frozen=True)
class Edition:
    """A finished report, as each format takes it."""

    title: str
    made: str
    statement: str  # of what is withheld
    nodes: list[Node]
    folder: Path
    figures: list[str]  # within the folder, without their endings
    confidentiality: dict[str, Any]  # the settings that say what is withheld

    def image(self, figure: str) -> bytes:
        return (self.folder / f"{figure}.png").read_bytes()

    def fingerprint(self) -> str:
        """A hash of all that a reader sees, except the time at which the report was made."""
        images = [hashlib.sha256(self.image(figure)).hexdigest() for figure in self.figures]
        return fingerprint(self.title, self.statement, self.nodes, images)
