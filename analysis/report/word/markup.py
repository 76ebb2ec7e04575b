"""The few pieces of Word's XML that the report is built from. Text goes in only as text, never as markup or a field."""

import re
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

Element = Any  # of lxml, which has no types

FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # by XML 1.0
# Line breaks, tabs, and a minus sign within a sentence, which a line must not part from its number.
NOT_LETTERS = re.compile(r"(\r\n|[\r\n\t]|(?<= )-(?=\d+%))")


def legal(text: str) -> str:
    """The text with the characters that XML cannot hold spelt out, as they are on a terminal."""
    return FORBIDDEN.sub(lambda found: repr(found[0])[1:-1], text)


def element(tag: str, *children: Element, **attributes: object) -> Element:
    """An element without its children that are None. Word insists on their order, which is that of its schema."""
    made = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    made.extend(child for child in children if child is not None)
    return made


def run(text: str, style: str = "", holding: Element = None) -> Element:
    made = element("r", holding)
    if style:
        made.style = style
    for place, piece in enumerate(NOT_LETTERS.split(legal(text))):
        if place % 2:
            made.append(element({"\t": "tab", "-": "noBreakHyphen"}.get(piece, "br")))
        elif piece:
            made.add_t(piece)
    return made


def paragraph(style: str, *content: Element, formats: tuple[Element, ...] = ()) -> Element:
    return element("p", element("pPr", element("pStyle", val=style), *formats), *content)


def linked(text: str, links: list[dict[str, str]], place: int) -> list[Element]:
    """The runs of an entry or row. Where there are links, it starts with the name of the section that it links to."""
    if not links:
        return [run(text)]
    name = links[place]["text"]
    return [element("hyperlink", run(name, "Hyperlink"), anchor=bookmark(links[place]["id"])), run(text[len(name) :])]


def bookmark(section: str) -> str:
    return f"_Ref_{section}"  # the underscore hides it from Word's list


def field_start(instruction: str, style: str = "") -> list[Element]:
    """The runs that open a field. An updated field takes the style of its instruction."""
    code = element("instrText")
    code.set(qn("xml:space"), "preserve")
    code.text = f" {instruction} "
    begin, separate = element("fldChar", fldCharType="begin"), element("fldChar", fldCharType="separate")
    return [run("", style, holding=each) for each in (begin, code, separate)]


def field_end(style: str = "") -> Element:
    return run("", style, holding=element("fldChar", fldCharType="end"))


def field(instruction: str, result: str, style: str = "") -> list[Element]:
    """A whole field, with its result, so that it reads rightly before Word has worked it out."""
    return [*field_start(instruction, style), run(result, style), field_end(style)]
