"""The first page stays on one sheet, and accounts for what it leaves out. Its models are copies of one small fit."""

import re
import shutil
import subprocess
from dataclasses import replace

import duckdb
import pytest
from PIL import Image

from analysis.document import Text
from analysis.report.appendix import split
from analysis.report.outputs import _write_html
from analysis.report.page import Edition, Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.summary.section import Summary
from analysis.report.sections.summary.short_words import CAUSES
from analysis.report.word.document import word_document
from analysis.standardisation import tables
from warehouse.findings import caution, serious

LONG = "A long finding about the records, which goes on and on. " * 12
KINDS = list(CAUSES)


def copy(evidence, name, fishery="ling", base=None, findings=(), status="current", growth=1.0):
    """`growth` multiplies the index once more in each year."""
    model = evidence.model
    index = model.frames[tables.CPUE_INDEX].assign(fishery=fishery)
    index[["value", "lower_95", "upper_95"]] *= (growth ** (index.fishing_year - 1993)).to_numpy()[:, None]
    frames = model.frames | {tables.CPUE_INDEX: index} if status in ("current", "stale") else {}
    standing = replace(model.standing, status=status, message=LONG)
    model = replace(model, name=name, base=base, findings=list(findings), standing=standing, frames=frames)
    return replace(evidence, model=model)


def projects(one):
    states = ("current", "stale", "failed", "skipped")
    cautious = [caution("thin_years", "Few records.")]
    return {
        "one": [copy(one, "base", findings=[serious("new", LONG), *cautious])],
        "sensitivities": [
            copy(one, "base", findings=cautious),
            *(copy(one, f"run_{n}", base="base", growth=1 + n / 100) for n in range(1, 3)),
            copy(one, "run_old", base="base", status="stale"),
            copy(one, "run_broken", base="base", status="failed"),
            copy(one, "run_capped", base="base", findings=[serious("catch_limit", "Capped.")]),
        ],
        "ten": [copy(one, f"model_{n}", f"f{n % 3}", findings=[serious(KINDS[n], "Odd.")]) for n in range(10)],
        "members": [copy(one, f"bycatch_{n}", f"stock_{n}", growth=1 + n / 100) for n in range(20)],
        "troubled": [
            copy(one, f"{'WHOLE_GROUND_' * 6}{n}", f"{'wide_' * 12}{n}", None, found, states[n % 4])
            for n in range(60)
            for found in [[serious(KINDS[n % 5], "Odd."), serious("new", f"{n % 3} {LONG}")]]
        ],
        "countless": [copy(one, "base", findings=[serious("new", f"{n} {LONG}") for n in range(60)])],
    }


@pytest.fixture(scope="module")
def summaries(small, tmp_path_factory):
    """For each project: the first page's edition, its files, and the text of its part of the appendix."""
    made, folder = {}, tmp_path_factory.mktemp("sheets")
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", folder)) as con:
        contents = Contents(con)
        for name, evidence in projects(contents._evidence["fixed"]).items():
            title = "The fisheries of the Chatham Rise and the Sub-Antarctic, " * 3 if name == "troubled" else "Ling"
            notices = [Text(LONG[:200], "warning")] * 2 * (name == "troubled")
            summary = Summary(contents.reader, contents.calendars, [each.model for each in evidence], evidence)
            (first,), (rest,) = split([summary.section(title, contents.screen.statement, notices)])
            page = Page()
            nodes, appendix = [page.node(first)], str(page.node(rest))
            (folder / name / "figures").mkdir(parents=True)
            for stem, chart in page.charts.items():  # only a figure's size matters here
                size = [round(130 * inches) for inches in chart.size]
                Image.new("RGB", size, "grey").save(folder / name / f"{stem}.png", dpi=(130, 130))
            statement, figures = contents.screen.statement, list(page.charts)
            edition = Edition(title, "2000-01-01 00:00 UTC", statement, nodes, folder / name, figures, {})
            made[name] = edition, page, appendix
    return made


def table_rows(edition):
    return [row for node in edition.nodes[0]["children"] if node["is"] == "table" for row in node["rows"]]


def pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_a_browser_prints_it_on_one_sheet(summaries):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("no Chromium is on the PATH")
    printed = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium).new_page()
        for name, (edition, _, _) in summaries.items():
            _write_html(edition, edition.folder / "report.html", edition.image)
            browser.goto((edition.folder / "report.html").as_uri())
            browser.evaluate("document.querySelectorAll('nav, main').forEach(part => part.remove())")
            printed[name] = pages(browser.pdf(format="A4"))
    assert printed == dict.fromkeys(summaries, 1)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on the PATH")
def test_it_takes_one_sheet_of_the_word_document(summaries, tmp_path):
    for name, (edition, _, _) in summaries.items():
        (tmp_path / f"{name}.docx").write_bytes(word_document(edition))
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, "pdf", *tmp_path.glob("*.docx")], cwd=tmp_path, check=True, capture_output=True)
    printed = {name: pages((tmp_path / f"{name}.pdf").read_bytes()) for name in summaries}
    assert printed == dict.fromkeys(summaries, 2)  # the contents have the second


def test_sensitivities_are_summed_up_and_only_serious_findings_are_shown(summaries):
    edition, page, appendix = summaries["sensitivities"]
    every, text = page.tables["tables/summary_indices.csv"], str(edition.nodes)
    assert len(every) == 6
    (row,) = table_rows(edition)
    trends = every.annual_trend[every.analysis != "base"]
    ends = f"{trends.min():+.1%} to {trends.max():+.1%}".replace("-", "−")
    assert row[-1] == f"5 models:\n{ends} a year\n(1 out of date)\n(1 with no result)"
    assert f"{CAUSES['catch_limit']} In the sensitivity run_capped." in text
    assert ("few records" in text, "few records" in appendix) == (False, True)
    assert set(page.tables["tables/summary_figure.csv"].series) == {"base"}
    assert page.tables["tables/summary_series.csv"].series.nunique() == 5


@pytest.mark.parametrize(("name", "bases"), [("ten", 10), ("members", 20), ("troubled", 30), ("countless", 1)])
def test_each_base_case_has_a_row_or_is_counted(summaries, name, bases):
    edition, page, appendix = summaries[name]
    counted = re.findall(r"no row for (\d+) base case", str(edition.nodes))
    assert len(table_rows(edition)) + sum(map(int, counted)) == bases
    assert all(model in appendix for model in page.tables["tables/summary_indices.csv"].analysis)


def test_a_serious_finding_is_the_last_thing_to_go(summaries):
    assert all(CAUSES[kind] in str(summaries["troubled"][0].nodes) for kind in KINDS[:5])
    edition, page, appendix = summaries["countless"]
    text = str(edition.nodes)
    (counted,) = re.findall(r"no room for (\d+) more serious", text)
    assert len(re.findall(r"\d+ A long finding", text)) + int(counted) == 60
    assert not page.charts
    assert not table_rows(edition)
    assert all(f"{n} {LONG} In base." in appendix for n in range(60))
