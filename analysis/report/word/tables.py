"""A table of the report as one of Word's own."""

from collections.abc import Sequence

from analysis.report.page import Node
from analysis.report.word.markup import Element, element, linked, paragraph, run
from analysis.report.word.widths import Fit

KEPT_WHOLE = 25  # a table of so few lines is not split between pages
CHARACTERS_A_LINE = 40  # roughly, in a column of sentences
MOST_TRANSPOSED = 4  # rows, which are not worth a page on its side
MARK = "FDF3EC"


def _twips(points: float) -> int:
    return int(20 * points)


def _words(node: Node, place: int) -> list[list[Element]]:
    """The runs of each cell of a row."""
    texts = node["rows"][place]
    words = [linked(texts[0], node["links"], place), *([run(text)] for text in texts[1:])]
    if node["alerts"]:
        lines, stressed = texts[-1].splitlines(keepends=True), node["alerts"][place]
        words[-1] = [run("".join(lines[:stressed]), "Strong"), run("".join(lines[stressed:]))]
    return words


def _row(cells: Sequence[list[Element]], node: Node, fit: Fit, kind: str, stays_with_next: bool) -> Element:
    row = element("tr", element("trPr", element("cantSplit"), element("tblHeader") if kind == "header" else None))
    for words, is_number, width in zip(cells, node["numeric"], fit.widths, strict=True):
        formats = (element("keepNext") if stays_with_next else None, element("jc", val="right") if is_number else None)
        layout = element(
            "tcPr",
            element("tcW", w=_twips(width), type="dxa"),
            element("shd", val="clear", color="auto", fill=MARK) if kind == "marked" else None,
            element("vAlign", val="bottom") if kind == "header" else None,
        )
        row.append(element("tc", layout, paragraph(fit.style, *words, formats=formats)))
    return row


def transposed(node: Node) -> Node | None:
    """The table with a column for each row, or None unless it has only a few plain rows."""
    if len(node["rows"]) > MOST_TRANSPOSED or node["links"] or node["alerts"] or any(node["marked"]):
        return None
    header, *rows = map(list, zip(node["header"], *node["rows"], strict=True))
    return node | {"header": header, "rows": rows, "numeric": [False, *[True] * len(node["rows"])], "marked": []}


def table(node: Node, fit: Fit) -> Element:
    rows = node["rows"]
    properties = element(
        "tblPr",
        element("tblStyle", val="ReportTable"),
        element("tblW", w=sum(map(_twips, fit.widths)), type="dxa"),
        element("tblLayout", type="fixed"),
        element("tblLook", val="0620", firstRow=1, lastRow=0, firstColumn=0, lastColumn=0, noHBand=1, noVBand=1),
    )
    grid = element("tblGrid", *(element("gridCol", w=_twips(width)) for width in fit.widths))
    header = _row([[run(text, "Strong")] for text in node["header"]], node, fit, "header", stays_with_next=True)
    made = element("tbl", properties, grid, header)
    lines = [1 + max(map(len, cells)) // CHARACTERS_A_LINE for cells in rows]
    for place in range(len(rows)):
        # Neither end of a split table is left with one short row.
        is_near_an_end = place in (0, len(rows) - 2) and sum(lines[place : place + 2]) <= KEPT_WHOLE / 4
        stays = sum(lines) <= KEPT_WHOLE or is_near_an_end if place < len(rows) - 1 else bool(node["more"])
        kind = "marked" if node["marked"] and node["marked"][place] else "plain"
        made.append(_row(_words(node, place), node, fit, kind, stays))
    return made
