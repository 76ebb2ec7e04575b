"""The report's blocks as plain values, ready to be set out in any format, and the files that go with them."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from analysis.drawing import Chart
from analysis.report.document import Block, Items, Section, Tabulation, Text
from analysis.report.files import file_stem
from analysis.words import labelled

MOST_ROWS_SHOWN = 80
HEADINGS = {"r2_pct": "r² (%)", "aic": "AIC", "cv": "c.v.", "se": "s.e.", "df": "d.f.", "f_statistic": "F"}
HEADINGS |= {
    f"{name}_count": f"{name.replace('_', ' ')} (fish)" for name in ("catch", "core_catch", "raw", "kept", "dropped")
}
HEADINGS |= {"catch_t_rounded_to": "to the nearest (t)", "catch_count_rounded_to": "to the nearest (fish)"}


def _cell(value: Any, column: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, str) or column.endswith(("year", "seed")):
        return value if isinstance(value, str) else f"{value:.0f}"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if abs(value) >= 100 or value == round(value) else f"{value:#.3g}".rstrip(".")


class Page:
    """Turns blocks into what the template takes, and gathers their files."""

    def __init__(self) -> None:
        self.tables: dict[str, pd.DataFrame] = {}
        self.charts: dict[str, Chart] = {}
        self._stems: dict[tuple[str, str], str] = {}
        self._sections = 0

    def _stem(self, owner: str, name: str) -> str:
        """Two owners and names can run together alike, as a_b with c and a with b_c do."""
        if (owner, name) not in self._stems:
            stem = f"{file_stem(owner)}_{file_stem(name)}"
            self._stems[owner, name] = f"{stem}-{len(self._stems)}" if stem in self._stems.values() else stem
        return self._stems[owner, name]

    def _table(self, block: Tabulation, owner: str) -> dict[str, Any] | None:
        if block.frame.empty:
            return None
        file = f"tables/{self._stem(owner, block.name)}.csv"
        self.tables[file] = block.frame
        if not block.caption:
            return None
        shown = block.frame.drop(columns=list(block.hidden)).dropna(axis="columns", how="all").head(MOST_ROWS_SHOWN)
        return {
            "is": "table",
            "caption": block.caption,
            "file": file,
            "header": [HEADINGS.get(name, labelled(name)) for name in shown.columns],
            "numeric": [shown[name].dtype.kind in "iuf" for name in shown],
            "rows": [list(map(_cell, row, shown.columns)) for row in shown.itertuples(index=False)],
            "more": len(block.frame) - len(shown),
        }

    def node(self, block: Block, owner: str = "report") -> dict[str, Any] | None:
        """None for a block with nothing to show."""
        match block:
            case Section():
                self._sections += 1
                anchor = f"s{self._sections}"
                children = [node for child in block.blocks if (node := self.node(child, block.owner or owner))]
                return {"is": "section", "id": anchor, "title": block.title, "children": children} if children else None
            case Chart():
                file = f"figures/{self._stem(owner, block.name)}"
                self.charts[file] = block
                return {"is": "figure", "caption": block.caption, "file": file}
            case Tabulation():
                return self._table(block, owner)
            case Items():
                return {"is": "list", "entries": block.items, "style": block.style} if block.items else None
            case Text():
                return {"is": "text", "text": block.text, "style": block.style}
