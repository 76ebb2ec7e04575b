"""The first page's type, which is smaller than the rest, as it is when a browser prints."""

from docx.document import Document
from docx.shared import Pt

from analysis.report.word.markup import element

# In points, by the style that is made smaller. sections/summary/sheet.py reckons the page's height from these.
TYPE = {
    "Title": 16,
    "Heading1": 12,
    "Heading2": 10,
    "Note": 7,
    "Caption": 7.5,
    "TableText": 7.5,
    "TableTextSmall": 7,
    "TableTextSmallest": 7,
    "TableNote": 2,
}
BODY_TYPE = 8.5
ABOVE_HEADING = 6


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
