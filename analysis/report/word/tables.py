"""A table of the report as one of Word's own."""

from collections.abc import Sequence

from analysis.report.edition import Node
from analysis.report.word.markup import Element, element, paragraph, run
from analysis.report.word.widths import Fit

KEPT_WHOLE = 25  # a table of so few short rows is not split between pages
KEPT_AT_EACH_END = 2


def _twips(points: float) -> int:
    return int(20 * points)


def _row(cells: Sequence[str], node: Node, fit: Fit, is_header: bool, stays_with_next: bool) -> Element:
    row = element("tr", element("trPr", element("cantSplit"), element("tblHeader") if is_header else None))
    for text, is_number, width in zip(cells, node["numeric"], fit.widths, strict=True):
        formats = (element("keepNext") if stays_with_next else None, element("jc", val="right") if is_number else None)
        layout = element("tcW", w=_twips(width), type="dxa"), element("vAlign", val="bottom") if is_header else None
        words = run(text, "Strong" if is_header else "")
        row.append(element("tc", element("tcPr", *layout), paragraph(fit.style, words, formats=formats)))
    return row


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
    made = element("tbl", properties, grid, _row(node["header"], node, fit, is_header=True, stays_with_next=True))
    is_short = sum(1 + max(map(len, cells)) // 40 for cells in rows) <= KEPT_WHOLE
    for number, cells in enumerate(rows, 1):
        is_near_an_end = number < KEPT_AT_EACH_END or number > len(rows) - KEPT_AT_EACH_END
        made.append(_row(cells, node, fit, is_header=False, stays_with_next=is_short or is_near_an_end))
    return made
