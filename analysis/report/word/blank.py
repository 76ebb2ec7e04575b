"""An empty A4 document with the report's styles, and nothing of python-docx's own template or its author."""

from datetime import UTC, datetime
from pathlib import Path

import docx
from docx.document import Document
from docx.oxml import parse_xml
from docx.shared import Mm

from analysis.report.word.markup import Element, element, field, legal, paragraph, run

KEPT_PARTS = ("officeDocument", "core-properties", "styles", "numbering", "settings")
LONGEST_PROPERTY = 255
LONGEST_IN_FOOTER = 80
WORD = "http://schemas.microsoft.com/office/word"


def _refill(part: Element, children: list[Element]) -> None:
    part[:] = children


def _ours(name: str) -> list[Element]:
    root = parse_xml(Path(__file__).with_name(name).read_bytes())
    return [child for child in root if isinstance(child.tag, str)]  # and not the comments


def blank_document(title: str) -> Document:
    """An empty document with this title in its properties and footer."""
    document = docx.Document()
    for links in (document.part.package.rels, document.part.rels):
        for key in [key for key, link in links.items() if link.reltype.rpartition("/")[2] not in KEPT_PARTS]:
            del links[key]
    _refill(document.styles.element, _ours("styles.xml"))
    _refill(document.part.numbering_part.element, _ours("numbering.xml"))
    # Without this, Word opens the file in its compatibility mode.
    as_new = element("compat", element("compatSetting", name="compatibilityMode", uri=WORD, val=15))
    _refill(document.settings.element, [as_new, element("themeFontLang", val="en-NZ")])

    properties = document.core_properties
    _refill(properties._element, [])
    properties.title, properties.language = legal(title)[:LONGEST_PROPERTY], "en-NZ"
    properties.created = properties.modified = datetime.now(UTC)

    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    short = " ".join(title.split())
    short = short if len(short) <= LONGEST_IN_FOOTER else f"{short[: LONGEST_IN_FOOTER - 1]}…"
    _refill(page.footer._element, [paragraph("Footer", run(f"{short}  •  "), *field("PAGE", "1"))])
    return document
