import json
import re
import shutil
from xml.etree import ElementTree

import duckdb
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.report.files import file_stem
from tests.support import all_cores, append, blank_figures, copy_of, cpue, dbt_by_hand, edit, frame, rows

AWKWARD = ["<b>x</b>", "=1+1", "O'Brien", "$a_b$"]
SETTINGS = """\
[report]
confidential = false
title = "<script>alert(1)</script>"

[[source]]
table = "effort"
path = "tows.csv"
catch_columns = { "=1+1" = "HAK" }

[fishery."../O'Brien <b>x</b>"]
species = "=1+1"

[model."../../$a_b$ <b>x</b>"]
fishery = "../O'Brien <b>x</b>"
terms = ["vessel_id", "target_species"]
relationship = "<b>x</b> & more"

[model.broken]
fishery = "../O'Brien <b>x</b>"
terms = ["hooks"]

[comparison.waiting]
cpue = "broken"
reference = "../../$a_b$ <b>x</b>"
"""


@pytest.fixture(scope="module")
def awkward(built, fleet):
    def make(folder):
        project = folder / 'Māui\'s $HOME "tows" {{ x }} [1]'
        project.mkdir()
        names = dict(zip(fleet.tows.vessel_id.value_counts().index, AWKWARD, strict=False))
        fleet.tows.replace({"vessel_id": names, "target_species": {"HOK": "$a_b$"}}).to_csv(project / "tows.csv")
        (project / "cpue.toml").write_text(SETTINGS)
        with all_cores():
            cpue(project, "run", expect=2)

    return next(built("awkward", make).iterdir())


def text_of(project):
    """The report and its files, less the images."""
    files = [path for path in (project / "output").rglob("*") if path.suffix in (".html", ".csv", ".svg")]
    return {path.name: re.sub(r'base64,[^"]*', "", path.read_text(encoding="utf-8")) for path in files}


def test_the_demo_report_has_every_part_in_order_and_each_as_a_file(demo):
    html = text_of(demo)["report.html"]
    headings = re.findall(r"<h[23]>(.*?)</h", html)
    expected = [
        "Summary",
        "Grooming",
        "The hake fishery",
        "Index hake_lognormal",
        "The assumed relationship",
        "Adequacy of the data",
        "Model fit",
    ]
    expected += ["Outside validation", "Surveys", "Meta-analysis", "Catchability", "Surplus production", "Methods"]
    expected += ["References", "Appendix", "Provenance"]
    remaining = iter(headings)
    assert all(heading in remaining for heading in expected)
    assert "Hake are mostly a bycatch" in html
    assert "hyperstable, so understates change" in html
    files = re.findall(r'class="file">(.*?)<', html)
    assert len(files) == html.count("<figure>") + html.count("<table>")
    assert all((demo / "output" / name).exists() for file in files for name in (file, file.replace(".png", ".svg")))


def test_the_demo_report_lists_no_grooming_rule_or_range_for_gear_that_it_does_not_use(demo):
    texts = text_of(demo)
    assert not re.search("Lining|Potting|Set net|Pot lifts|Hooks and sets", texts["report.html"])
    assert "Trawl gear" in texts["report.html"]
    assert "Potting" in texts["methods_grooming_ranges.csv"]


def vessel_ids(project):
    found = rows(project, "select distinct vessel_id from marts.fishery_effort where vessel_id is not null")
    return {vessel for (vessel,) in found}


@pytest.mark.slow
def test_the_demo_report_is_small_enough_to_send(drawn_demo):
    assert (drawn_demo / "output/report.html").stat().st_size < 15e6


@pytest.mark.slow
def test_by_default_no_figure_names_a_vessel(drawn_demo):
    ids = vessel_ids(drawn_demo)
    for path in (drawn_demo / "output/figures").glob("*.svg"):
        assert not ids & {text.text for text in ElementTree.parse(path).findall(".//{*}text")}, path.name


def test_by_default_no_table_names_a_vessel_or_shows_a_small_cell(demo):
    ids = vessel_ids(demo)
    for path in (demo / "output/tables").glob("*.csv"):
        table = pd.read_csv(path, dtype=str)
        assert not {"event_id", "vessel_id", "start_latitude"} & set(table), path.name
        for column in {"level", "levels", "vessel", "message"} & set(table):
            assert not table[column].str.contains(rf"(?<![\d.])(?:{'|'.join(ids)})(?![\d.])").any(), path.name
        if {"vessels", "catch_t"} <= set(table):
            assert table.catch_t[~(table.vessels.astype(float) >= 3)].isna().all(), path.name
    shown = pd.read_csv(demo / "output/tables/fishery_hake_map.csv")
    assert 0 < len(shown) < rows(demo, "select count(*) from marts.catch_map where fishery = 'hake'")[0][0]
    assert shown.longitude.min() < 180 < shown.longitude.max() < 190


@pytest.mark.slow
def test_a_covariates_levels_are_withheld_unless_it_is_public(project):
    edit(project / "cpue.toml", 'terms = ["vessel_id"]', 'terms = ["vessel_id", "skipper", "skipper:method"]')
    append(project / "cpue.toml", '[report]\npublic_covariates = ["skipper"]\n')
    with blank_figures():
        cpue(project, "run")
    assert any("Māui" in text for text in text_of(project).values())
    html = text_of(project)["report.html"]
    assert "Terms that entered: skipper for positive catches, skipper by method for positive catches." in html
    assert (project / "output/figures/fixed_previous.svg").exists()
    edit(project / "cpue.toml", '["skipper"]\n', "[]\n")
    cpue(project, "report")
    assert not any("Māui" in text for text in text_of(project).values())


@pytest.mark.parametrize("listed", [list, dict.fromkeys], ids=["this release", "an earlier release"])
def test_an_earlier_reports_files_are_removed_and_nobody_elses(project, listed):
    output, ours, theirs = project / "output", ["figures/gone.png", "tables/gone.csv"], ["tables/mine.csv", "notes.csv"]
    for name in (*ours, *theirs):
        (output / name).touch()
    (output / ".files.json").write_text(json.dumps(listed([*ours, "notes.csv"])), encoding="utf-8")
    with blank_figures():
        cpue(project, "report")
    assert [name for name in (*ours, *theirs) if (output / name).exists()] == theirs
    assert "figures/fixed_index.png" in json.loads((output / ".files.json").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_report_needs_only_the_warehouse(awkward, tmp_path):
    shutil.copy(awkward / "warehouse.duckdb", tmp_path)
    with all_cores():
        cpue(tmp_path, "report")
    alone, beside_sources = text_of(tmp_path), text_of(awkward)
    assert alone.keys() == beside_sources.keys()
    for figure in (awkward / "output/figures").glob("*.png"):  # or a Word document would never stay current
        assert (tmp_path / "output/figures" / figure.name).read_bytes() == figure.read_bytes(), figure.name
    assert "broken failed. No record is left" in alone["report.html"]
    assert "waiting was skipped. It needs broken" in alone["report.html"]


@pytest.mark.slow
def test_awkward_names_stay_text_and_files_stay_in_output(awkward, tmp_path):
    assert {path.name for path in awkward.parent.iterdir()} == {awkward.name}
    assert {path.name for path in awkward.iterdir()} == {
        *(".cpue", "confidential", "cpue.toml", "output", "tows.csv", "warehouse.duckdb"),
        *("dbt_project.yml", "profiles.yml"),
    }
    assert set(AWKWARD) <= {row[0] for row in rows(awkward, "select vessel_id from marts.core_vessels")}
    html = text_of(awkward)["report.html"]
    assert "<b>" not in html
    assert "<script" not in html
    fleet = ElementTree.parse(next((awkward / "output/figures").glob("*core_fleet.svg")))
    assert set(AWKWARD) <= {text.text for text in fleet.findall(".//{*}text")}
    saved = pd.read_csv(next((awkward / "output/tables").glob("*vessel_year.csv")))
    assert {"'=1+1", "O'Brien"} <= set(saved.vessel)
    assert "'=1+1" in cpue(copy_of(awkward, tmp_path), "export", "../../$a_b$ <b>x</b>", "--format", "csv").out


@given(st.text(), st.text())
def test_any_name_gives_a_plain_file_name_of_its_own(first, second):
    assert re.fullmatch(r"[a-z0-9][a-z0-9_-]*", file_stem(first))
    assert (file_stem(first) == file_stem(second)) == (first == second)


def test_checks_match_their_definitions(demo):
    checks = frame(demo, "from results.trust_check where analysis = 'hake_lognormal'").set_index("check_name")
    core = frame(demo, "from marts.fishery_effort where fishery = 'hake' and is_core")
    index = frame(demo, "from results.cpue_index where analysis = 'hake_lognormal' order by fishing_year").value
    early, late = (
        core[years].target_species.value_counts(normalize=True)
        for years in (core.fishing_year < 1996, core.fishing_year > 2003)
    )
    ((landed,),) = rows(
        demo, "select sum(green_weight_kg) from marts.groomed_landing where species = 'HAK' and fishing_year < 2010"
    )
    expected = {
        "zero_catches": (core.catch_kg == 0).mean(),
        "drift_in_target": abs(early["HAK"] - late["HAK"]),
        "largest_jump": max((index / index.shift()).max(), (index.shift() / index).max()),
        "share_of_landings": core.catch_kg.sum() / landed,
    }
    assert checks.value[list(expected)].to_dict() == pytest.approx(expected)
    assert checks.is_ok.all()
    assert checks.value["areas_disagree"] < 0.1  # every area was simulated with the same trend


@pytest.mark.slow
def test_fitting_one_model_looks_again_at_the_others_once_dbt_has_run(project):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update marts.fishery_effort set catch_kg = 0 where fishery = 'ling' and month = 1")
    dbt_by_hand(project, "run", "--select", "fishery_summary")
    cpue(project, "fit", "stepwise")
    assert dict(rows(project, "select analysis, status from results.analysis_status"))["fixed"] == "stale"


def test_a_check_fails_when_its_limit_is_passed_and_says_when_it_lacks_data(project):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update results.cpue_index set value = 5 * value where fishing_year = 1993")
        con.execute("update results.implied_index set value = value * (fishing_year - 1989) where level = '401'")
    cpue(project, "fit")
    checks = frame(project, "from results.trust_check where analysis = 'stepwise'").set_index("check_name")
    assert checks.is_ok[["largest_jump", "areas_disagree", "years"]].tolist() == [False, False, True]
    assert checks.explanation["share_of_landings"] == "Not measured: it needs landings."


@pytest.mark.parametrize("name", ["drawn_demo", "awkward"])
@pytest.mark.slow
def test_the_report_loads_in_a_browser_with_no_errors_and_no_requests(request, name):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("no Chromium is on the PATH")
    address, events = (request.getfixturevalue(name) / "output/report.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1000, "height": 800})
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(event, lambda found: events.append(found))
        page.on("request", lambda made: made.is_navigation_request() or events.append(made.url))
        page.goto(address)
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) > 10
        assert min(widths) > 0
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        assert page.locator("b, script").count() == 0
        assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
        page.set_viewport_size({"width": 1300, "height": 800})
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        assert 0 < page.locator("nav a").first.bounding_box()["y"] < 100  # the contents stay in view
    assert events == []
