"""The first page's type, which is smaller than the rest, as it is when a browser prints."""

from docx.document import Document
from docx.shared import Pt

from analysis.report.word.markup import element
from analysis.report.word.widths import ABOVE_HEADING, BODY_TYPE, TYPE


def set_in_small_type(document: Document) -> None:
    """Make smaller all that the document holds so far."""
    for paragraph in document.element.body.xpath(".//w:p"):
        size = TYPE.get(paragraph.style, BODY_TYPE)
        for run in paragraph.xpath(".//w:r"):
            run.get_or_add_rPr().sz_val = Pt(size)
        if paragraph.style in ("Heading1", "Heading2"):
            paragraph.pPr.spacing_before = Pt(ABOVE_HEADING)
        # The mark that ends a paragraph has a size too, which sets the height of its last line.
        paragraph.get_or_add_pPr().append(element("rPr", element("sz", val=round(2 * size))))
