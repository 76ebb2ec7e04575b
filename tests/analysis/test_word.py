"""The Word document, read back."""

import io
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from html import unescape
from pathlib import Path

import docx
import pytest
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from analysis.report.page import Edition
from analysis.report.word import saving, widths
from analysis.report.word.document import word_document
from tests.support import ROOT, append, blank_figures, copy_of, cpue, edit, rows
from warehouse.errors import CpueError

AWKWARD = '</w:t><w:fldSimple w:instr="DATE"/> {INCLUDETEXT "a"} {{ x }} &amp; Māui -5%'


def table(header, cells, numeric=None):
    plain = {"is": "table", "caption": "A table.", "file": "tables/t.csv", "more": 0}
    plain |= {"links": [], "alerts": [], "marked": []}
    return plain | {"header": header, "rows": cells, "numeric": numeric or [False] * len(header)}


def edition(folder, *children, title="Title", heading="Summary", min_vessels=3):
    nodes = [{"is": "section", "id": "s1", "title": heading, "children": list(children)}]
    return Edition(title, "today", "Nothing is withheld.", nodes, folder, [], {"min_vessels": min_vessels})


def read_back(*arguments, **keywords):
    return docx.Document(io.BytesIO(word_document(edition(*arguments, **keywords))))


def texts(document, style):
    return [each.text for each in document.paragraphs if each.style.name == style]


def everything_in(path):
    with zipfile.ZipFile(path) as package:
        return "".join(package.read(name).decode() for name in package.namelist() if not name.endswith(".png"))


@pytest.fixture(scope="module", autouse=True)
def no_drawing():
    with blank_figures():
        yield


@pytest.fixture(scope="module")
def written(built, small):
    def make(folder):
        assert "report.docx" in cpue(copy_of(small, folder), "report", "--format", "docx").out

    return built("word", make) / "project"


@pytest.fixture(scope="module")
def document(written):
    return docx.Document(written / "output/report.docx")


def test_it_has_the_headings_tables_and_figures_of_the_page(written, document):
    html = (written / "output/report.html").read_text(encoding="utf-8")

    def in_html(pattern, within=html):
        return [unescape(re.sub("<[^>]*>", "", found)).strip() for found in re.findall(pattern, within, re.DOTALL)]

    for level in (1, 2, 3):
        assert texts(document, f"Heading {level}") == in_html(f"<h{level + 1}>(.*?)</h")
    assert {"Summary", "Methods", "References"} <= set(texts(document, "Heading 1"))
    for label, tag in (("Figure", "figcaption"), ("Table", "caption")):
        expected = [f"{label} {n}: {text}" for n, text in enumerate(in_html(f"<{tag}>(.*?)<span"), 1)]
        assert len(expected) > 10
        assert [text for text in texts(document, "Caption") if text.startswith(label)] == expected
        assert len(document.element.xpath(f"//w:instrText[contains(., 'SEQ {label}')]")) == len(expected)
    assert document.element.xpath("//wp:docPr/@descr") == in_html("<figcaption>(.*?)<span")
    for own, other in zip(document.tables, re.findall("<table>.*?</table>", html, re.DOTALL), strict=True):
        cells = [cell.text.strip() for row in own.rows for cell in row.cells]
        assert cells == in_html(r"<t[dh](?: [^>]*)?>(.*?)</t[dh]>", other)


def test_the_contents_are_filled_in_and_every_link_has_a_target(document):
    expected, numbers = [], [0, 0]
    for each in document.paragraphs:
        if each.style.name == "Heading 1":
            numbers = [numbers[0] + 1, 0]
            expected.append(f"{numbers[0]}\t{each.text}")
        elif each.style.name == "Heading 2":
            numbers[1] += 1
            expected.append(f"{numbers[0]}.{numbers[1]}\t{each.text}")
    assert [link.text for link in document.element.xpath("//w:sdt//w:hyperlink")] == expected
    bookmarks = document.element.xpath("//w:bookmarkStart/@w:name")
    assert len(set(bookmarks)) == len(bookmarks)
    assert set(document.element.xpath("//w:hyperlink/@w:anchor")) <= set(bookmarks)
    marks = document.element.xpath("//w:fldChar/@w:fldCharType")
    assert marks == ["begin", "separate", "end"] * (len(marks) // 3)


def test_it_is_a4_in_new_zealand_english_with_page_numbers_and_no_author(written, document):
    assert {frozenset((round(s.page_width.mm), round(s.page_height.mm))) for s in document.sections} == {
        frozenset((210, 297))
    }
    assert " PAGE " in document.sections[0].footer._element.xml
    assert document.styles.element.xpath("//w:lang/@w:val") == ["en-NZ"]
    assert (document.core_properties.author, document.core_properties.last_modified_by) == ("", "")
    assert not re.search("python-docx|Macintosh|thumbnail|External", everything_in(written / "output/report.docx"))
    used = document.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val")
    assert set(used) <= {style.style_id for style in document.styles}


def test_no_vessel_or_skipper_is_named(written):
    ids = [vessel for (vessel,) in rows(written, "select vessel_id from marts.vessel_label")]
    shown = docx.Document(written / "output/report.docx").element.xpath("//w:t/text()")
    assert not {*ids, "Māui", "O'Brien"} & {word.strip("“”.,") for text in shown for word in text.split()}


def test_users_text_stays_text(tmp_path):
    Figure(figsize=(1, 1)).savefig(tmp_path / "f.png")
    text, shown = f"{AWKWARD}\x00\x13\x15\ufffe\ud800", rf"{AWKWARD}\x00\x13\x15\ufffe\ud800"
    document = read_back(
        tmp_path,
        {"is": "text", "text": f"{text}\r\n\tmore", "style": "quote"},
        {"is": "list", "entries": [text], "style": "", "links": [{"text": text, "id": "s1"}]},
        {"is": "figure", "caption": text, "file": "f"},
        table([text], [[text]]) | {"caption": text},
        title=text * 5,
        heading=text,
    )
    assert texts(document, "Title") == [shown * 5]
    assert texts(document, "Heading 1") == texts(document, "List Bullet") == [shown]
    assert texts(document, "Quote") == [f"{shown}\n\tmore"]
    assert texts(document, "Caption") == [f"Figure 1: {shown}", f"Table 1: {shown}"]
    assert [row.cells[0].text for row in document.tables[0].rows] == [shown, shown]
    assert document.element.xpath("//wp:docPr/@descr") == [shown]
    assert [code.split()[0] for code in document.element.xpath("//w:instrText/text()")] == ["SEQ", "SEQ", "TOC"]
    assert not document.element.xpath("//w:fldSimple")


def test_a_wide_table_gets_smaller_type_and_then_a_page_on_its_side(tmp_path):
    tables = [
        table(["Name", *["Catch"] * n], [["a", *["1,234,567"] * n]] * 5, [False, *[True] * n]) for n in (3, 10, 14)
    ]
    document = read_back(tmp_path, *tables, {"is": "text", "text": "After.", "style": ""})
    assert [each.cell(1, 0).paragraphs[0].style.font.size.pt for each in document.tables] == [9, 7, 8]
    assert [section.page_width > section.page_height for section in document.sections] == [False, True, False]
    for each, section in zip(document.tables, (0, 0, 1), strict=True):
        page = document.sections[section]
        assert sum(column.width for column in each.columns) <= page.page_width - page.left_margin - page.right_margin
        assert [row._tr.trPr.find(qn("w:tblHeader")) is not None for row in each.rows] == [True, *[False] * 5]
        assert [each.cell(1, n).paragraphs[0].alignment for n in (0, 1)] == [None, WD_ALIGN_PARAGRAPH.RIGHT]


def test_a_wide_table_of_few_rows_is_transposed(tmp_path):
    columns = range(20)
    cells = [[name, *(f"{size * n:,}" for n in columns)] for name, size in (("a", 100_000), ("b", 300_000))]
    document = read_back(tmp_path, table(["Name", *(f"Catch {n}" for n in columns)], cells))
    shown = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    assert (shown[0], shown[3], len(shown)) == (["Name", "a", "b"], ["Catch 2", "200,000", "600,000"], 21)
    assert len(document.sections) == 1


@given(st.lists(st.tuples(st.integers(0, 80), st.integers(0, 200)), min_size=1, max_size=40))
def test_any_table_fits_its_page(columns):
    fit = widths.fit(["W" * letters for letters, _ in columns], [["word " * words for _, words in columns]])
    assert min(fit.widths) > 0
    assert sum(fit.widths) <= (widths.SIDEWAYS if fit.is_sideways else widths.UPRIGHT) + 1e-6


def test_a_number_has_room_in_a_font_wider_than_arial():
    header = ["Fishing year", "Index", "S.e. of the log", "C.v.", "Lower 95% bound", "Upper 95% bound", "Vessel c.v."]
    fit = widths.fit([*header, "Records"], [["1989–90", "1.72", "0.0345", "0.0345", "1.61", "1.84", "0.0345", "623"]])
    needed, _, _ = TextToPath().get_text_width_height_descent(
        "0.0345", FontProperties(family="DejaVu Sans", size=9), False
    )
    assert fit.style == "TableText"
    assert fit.widths[3] - widths.PADDING >= needed


@pytest.mark.slow
def test_a_later_report_keeps_a_current_document_and_removes_one_that_is_out_of_date(written, tmp_path):
    project = copy_of(written, tmp_path)
    path = project / "output/report.docx"
    assert "report.docx" not in cpue(project, "report").err
    assert path.exists()
    append(project / "cpue.toml", '[report]\ntitle = "Another"\n')
    assert "was out of date, and has been removed" in cpue(project, "report").err
    assert not path.exists()


def test_a_figure_that_now_shows_less_is_enough_to_remove_it(tmp_path):
    with_figure = replace(edition(tmp_path), figures=["map"])
    (tmp_path / "map.png").write_bytes(b"every cell")
    saving.save(b"first", with_figure)
    (tmp_path / "map.png").write_bytes(b"fewer cells")
    saving.remove_if_outdated(with_figure)
    assert not (tmp_path / saving.NAME).exists()


@pytest.mark.slow
def test_an_edited_document_is_never_replaced_or_removed(written, tmp_path):
    project = copy_of(written, tmp_path)
    path = project / "output/report.docx"
    document = docx.Document(path)
    document.add_paragraph("The working group agreed.")
    document.save(path)
    edited = path.read_bytes()
    assert "has been edited" in cpue(project, "report", "--format", "docx", expect=2).err
    edit(project / "cpue.toml", "[grooming]", '[report]\ntitle = "Another"\n\n[grooming]')
    assert "It is out of date" in cpue(project, "report").err
    assert path.read_bytes() == edited


@pytest.mark.parametrize("record", ["kept", "lost", "damaged"])
def test_an_edited_document_that_may_show_too_much_says_so(tmp_path, capsys, record):
    saving.save(b"first", edition(tmp_path))
    (tmp_path / saving.NAME).write_bytes(b"edited")
    if record == "lost":
        (tmp_path / saving.RECORD).unlink()
    elif record == "damaged":
        (tmp_path / saving.RECORD).write_text("[1")
    saving.remove_if_outdated(edition(tmp_path, min_vessels=5))
    assert "may show what the settings under [report] now withhold" in capsys.readouterr().err
    assert (tmp_path / saving.NAME).read_bytes() == b"edited"


def test_a_document_that_word_holds_open_stays_whole(tmp_path, monkeypatch, capsys):
    """Windows refuses to rename over it or to delete it."""
    saving.save(b"first", edition(tmp_path))
    unlink = Path.unlink

    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(Path, "unlink", lambda path, **kw: refuse() if path.suffix == ".docx" else unlink(path, **kw))
    with pytest.raises(CpueError, match="If it is open in Word, close it"):
        saving.save(b"second", edition(tmp_path))
    saving.remove_if_outdated(edition(tmp_path, title="Another"))
    assert "It is out of date" in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {saving.NAME, saving.RECORD}
    monkeypatch.undo()
    saving.save(b"second", edition(tmp_path))
    assert (tmp_path / saving.NAME).read_bytes() == b"second"


def test_a_report_in_html_does_not_load_python_docx():
    code = "import sys, analysis.report.outputs; sys.exit('docx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
