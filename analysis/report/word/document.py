"""The report's nodes, set out in order as a Word document."""

import io
from collections import Counter
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.shape import CT_Inline
from docx.shared import Mm, Pt

from analysis.report.page import Edition, Node
from analysis.report.word import widths
from analysis.report.word.first_page import set_in_small_type
from analysis.report.word.markup import (
    Element,
    bookmark,
    element,
    field,
    field_end,
    field_start,
    legal,
    linked,
    paragraph,
    run,
)
from analysis.report.word.tables import table, transposed

TEXT_STYLES = {"warning": "Warning", "quote": "Quote", "note": "Note", "reference": "Bibliography"}
DEEPEST_HEADING, DEEPEST_LISTED = 5, 2
LISTED_ON_A_PAGE = 50
TALLEST_FIGURE = 610  # points, which leaves room for a heading and a caption
HALF_PAGE = 300
KEPT_PARTS = ("officeDocument", "core-properties", "styles", "numbering", "settings")
LONGEST_PROPERTY = 255
LONGEST_IN_FOOTER = 80
WORD = "http://schemas.microsoft.com/office/word"


def _ours(name: str) -> list[Element]:
    root = parse_xml(Path(__file__).with_name(name).read_bytes())
    return [child for child in root if isinstance(child.tag, str)]  # and not the comments


def _blank_document(title: str) -> Document:
    """An empty A4 document with this title and the report's styles, and nothing of python-docx's template or author."""
    document = docx.Document()
    for links in (document.part.package.rels, document.part.rels):
        for key in [key for key, link in links.items() if link.reltype.rpartition("/")[2] not in KEPT_PARTS]:
            del links[key]
    document.styles.element[:] = _ours("styles.xml")
    document.part.numbering_part.element[:] = _ours("numbering.xml")
    # Without this, Word opens the file in its compatibility mode.
    as_new = element("compat", element("compatSetting", name="compatibilityMode", uri=WORD, val=15))
    document.settings.element[:] = [as_new, element("themeFontLang", val="en-NZ")]

    properties = document.core_properties
    properties._element[:] = []
    properties.title, properties.language = legal(title)[:LONGEST_PROPERTY], "en-NZ"
    properties.created = properties.modified = datetime.now(UTC)

    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    short = " ".join(title.split())
    short = short if len(short) <= LONGEST_IN_FOOTER else f"{short[: LONGEST_IN_FOOTER - 1]}…"
    page.footer._element[:] = [paragraph("Footer", run(f"{short}  •  "), *field("PAGE", "1"))]
    return document


class Writer:
    """Adds nodes to a document in order, and notes the headings for its contents."""

    def __init__(self, edition: Edition) -> None:
        self.edition, self.document = edition, _blank_document(edition.title)
        self.listed: list[Element] = []  # the lines of the contents
        self._counts: Counter[str] = Counter()
        self._numbers: list[int] = []  # of the latest heading, as 2.1 is [2, 1]
        self._is_sideways = False

    def add(self, *elements: Element, sideways: bool = False) -> None:
        if sideways != self._is_sideways:
            self._is_sideways, page = sideways, self.document.add_section()
            page.orientation = WD_ORIENT.LANDSCAPE if sideways else WD_ORIENT.PORTRAIT
            page.page_width, page.page_height = page.page_height, page.page_width
        for each in elements:
            self.document.element.body[-1].addprevious(each)  # the last page's layout comes last

    def _heading(self, node: Node, depth: int) -> None:
        name = bookmark(node["id"])
        if depth <= DEEPEST_LISTED:
            *above, last = [*self._numbers, 0][:depth]
            self._numbers = [*above, last + 1]
            number, title = ".".join(map(str, self._numbers)), " ".join(node["title"].split())
            self.listed.append(paragraph(f"TOC{depth}", element("hyperlink", run(f"{number}\t{title}"), anchor=name)))
        content = [run(node["title"])]
        for anchor in map(bookmark, (node["id"], *node.get("aliases", ()))):
            self._counts["bookmark"] += 1
            key = self._counts["bookmark"]
            content = [element("bookmarkStart", id=key, name=anchor), *content, element("bookmarkEnd", id=key)]
        own_page = element("pageBreakBefore") if node["id"] == "appendix" else None
        self.add(paragraph(f"Heading{min(depth, DEEPEST_HEADING)}", *content, formats=(own_page,)))

    def _caption(self, label: str, text: str, is_above: bool) -> Element:
        self._counts[label] += 1
        number = field(f"SEQ {label} \\* ARABIC", str(self._counts[label]), "Strong")
        formats = (element("keepNext"),) if is_above else ()
        return paragraph(
            "Caption", run(f"{label} ", "Strong"), *number, run(": ", "Strong"), run(text), formats=formats
        )

    def _figure(self, node: Node) -> None:
        caption = self._caption("Figure", node["caption"], is_above=False)
        link, image = self.document.part.get_or_add_image(io.BytesIO(self.edition.image(node["file"])))
        scale = min(
            1, widths.UPRIGHT / image.width.pt, (HALF_PAGE if node.get("is_half") else TALLEST_FIGURE) / image.height.pt
        )
        size = Pt(scale * image.width.pt), Pt(scale * image.height.pt)
        # python-docx's own way searches the whole document for each figure's id.
        picture = CT_Inline.new_pic_inline(self._counts["Figure"], link, f"{Path(node['file']).name}.png", *size)
        picture.attrib.update({f"dist{side}": "0" for side in "TBLR"})
        picture.docPr.set("descr", legal(node["caption"]))
        self.add(paragraph("Figure", element("r", element("drawing", picture))), caption)

    def _table(self, node: Node) -> None:
        fit = widths.fit(node["header"], node["rows"])
        if fit.is_sideways and (turned := transposed(node)):
            node, fit = turned, widths.fit(turned["header"], turned["rows"])
        more = f"{node['more']:,} more rows are in {node['file']}." if node["more"] else ""
        caption = self._caption("Table", node["caption"], is_above=True)
        self.add(caption, table(node, fit), paragraph("TableNote", run(more)), sideways=fit.is_sideways)

    def show(self, node: Node, depth: int = 1) -> None:
        match node["is"]:
            case "section":
                self._heading(node, depth)
                for child, following in zip_longest(node["children"], node["children"][1:]):
                    self.show(child, depth + 1)
                    if child["is"] == "text" and following and following["is"] in ("figure", "list"):
                        self.document.element.body[-2].pPr.keepNext_val = True  # which it introduces
            case "text":
                self.add(paragraph(TEXT_STYLES.get(node["style"], "BodyText"), run(node["text"])))
            case "list":
                style = "WarningBullet" if node["style"] == "warning" else "ListBullet"
                for place, entry in enumerate(node["entries"]):
                    self.add(paragraph(style, *linked(entry, node["links"], place)))
            case "figure":
                self._figure(node)
            case "table":
                self._table(node)
            case other:
                raise NotImplementedError(f"A Word document cannot show a node of the kind {other}.")


def _contents(lines: list[Element]) -> list[Element]:
    """Word's own table of contents, filled with numbered links. It gains page numbers when a reader updates it.

    They depend on how Word lays the pages out, so any that were written here could be wrong.
    """
    lines[0][1:1] = field_start(f'TOC \\o "1-{DEEPEST_LISTED}" \\h \\z')
    lines[-1].append(field_end())
    own_page = element("pageBreakBefore") if len(lines) <= LISTED_ON_A_PAGE else None
    heading = paragraph("TOCHeading", run("Contents"), formats=(own_page,))
    kind = element("docPartObj", element("docPartGallery", val="Table of Contents"), element("docPartUnique"))
    return [element("sdtPr", kind), element("sdtContent", heading, *lines)]


def word_document(edition: Edition) -> bytes:
    """The report as the bytes of a .docx file."""
    writer = Writer(edition)
    writer.add(
        paragraph("Title", run(edition.title)), paragraph("Note", run(f"Made {edition.made}. {edition.statement}"))
    )
    summary, *detail = edition.nodes
    writer.show(summary)
    set_in_small_type(writer.document)
    contents = element("sdt")  # which is filled once every heading is known
    writer.add(contents)
    for node in detail:
        writer.show(node)
    contents.extend(_contents(writer.listed))
    file = io.BytesIO()
    writer.document.save(file)
    return file.getvalue()
