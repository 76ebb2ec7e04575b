"""The report writes terms, years and months as a working group says them."""

import re
import shutil
from html import unescape
from xml.etree import ElementTree

import duckdb
import pandas as pd
import pytest

from analysis.drawing import Chart, every_year
from analysis.report.calendars import Calendars
from analysis.report.preferences import read_preferences
from analysis.standardisation.wording import stress_words, term_words
from analysis.stored import Reader
from analysis.words import Calendar, Wording
from tests.support import report_of, rows, set_report
from warehouse.findings import Columns, Vessels, Years, written
from warehouse.settings.report import Report

SPLIT = Calendar(10, is_split=True)


@pytest.fixture
def con(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        yield con


def test_terms_and_stress_tests_in_words():
    words = {
        "poly(bottom_depth_m, 3)": "bottom depth (cubic)",
        "spline(log(distance_nm), 4)": "log distance (spline of 4 d.f.)",
        "bins(bottom_depth_m, 50):month": "bottom depth (bins of 50 m) by month",
        "vessel_id/method": "method within vessel",
        "fishing_year:stat_area": "fishing year by statistical area",
        "Māui_skipper": "Māui skipper",
    }
    assert {term: term_words(term) for term in words} == words
    assert stress_words("with log(duration_h)") == "with log duration"
    assert stress_words("merged stat_area") == "with like levels of statistical area merged"


def test_years_and_terms_are_respelt_and_nothing_else_is():
    wording = Wording(calendar=SPLIT, column_words=term_words)
    plain = " area 2001, 1995 records of 2011.csv and vessel_id in 1993"
    text = (
        *("With ", Columns(["log(hooks)", "vessel_id"]), " in ", Years([1998, 2000], ["30%", "41%"])),
        *(", vessel ", Vessels(["built in 1995"]), ", the survey of ", Years([1993], is_as_given=True), plain),
    )
    expected = "With log hooks, vessel in 1997–98 (30%), 1999–00 (41%), vessel built in 1995, the survey of 1993"
    assert written(text, wording) == expected + plain


def test_the_sentences_of_a_stored_table_are_respelt(con):
    page, nodes = report_of(con)
    shown = str(nodes)
    assert re.search(r"With 1% more fishing power each year, the index changes by \S+ in \d{4}–\d\d,", shown)
    assert "–" not in "".join(page.tables["tables/stepwise_stress_test.csv"].explanation)


def test_years_are_split_only_where_dates_bear_it_out_or_the_settings_ask(con):
    def years(**settings):
        calendars = Calendars.of(Reader(con), Report(**settings))
        return [calendars.of_fishery(name).year(1990) for name in ("hake", "ling")]

    assert years() == ["1989–90", "1989–90"]
    assert years(split_years=False) == ["1990", "1990"]
    con.execute(
        "create table effort as "
        "select * replace (if(fishery = 'ling', year(start_time), fishing_year) as fishing_year) "
        "from marts.fishery_effort"
    )
    (kind,) = con.execute(
        "select table_type from information_schema.tables where table_name = 'fishery_effort'"
    ).fetchone()
    con.execute(f"create or replace {kind.removeprefix('BASE ')} marts.fishery_effort as from effort")
    assert years() == ["1989–90", "1990"]  # ling's file stated calendar years
    assert years(split_years=True) == ["1989–90", "1989–90"]
    con.execute("update effort set start_time = null")
    con.execute(f"create or replace {kind.removeprefix('BASE ')} marts.fishery_effort as from effort")
    con.execute("update raw.effort set start_time = null, fishing_year = null")
    assert years()[0] == "1989–90"  # worked out from a calendar year and a month
    con.execute("update raw.effort set fishing_year = 1990")
    assert years()[0] == "1990"  # stated, with no date to bear it out
    con.execute("update config.setting set fishing_year_start_month = 1")
    assert years(split_years=True) == ["1990", "1990"]


@pytest.mark.slow
def test_a_figure_follows_the_reports_calendar(con):
    def calendar():
        page, _ = report_of(con)
        return page.charts["figures/stepwise_index"].calendar

    assert calendar().is_split
    set_report(con, split_years=False)
    assert not calendar().is_split
    con.execute("alter table config.report drop column split_years")  # as an older warehouse has it
    assert read_preferences(Reader(con)) == (Report(), {})


def texts(figure):
    return [text.text for text in ElementTree.parse(figure).findall(".//{*}text") if text.text]


@pytest.mark.slow
def test_months_run_from_the_start_of_the_fishing_year(drawn_demo):
    months = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
    for name in ("hake_lognormal_coefficients", "hake_lognormal_cdi_month", "fishery_hake_catch_by_year"):
        assert [text for text in texts(drawn_demo / f"output/figures/{name}.svg") if text in months] == months


def test_months_keep_their_effects(con):
    con.execute("update results.term_effect set effect = ln(level::int), effect_se = 0 where term = 'month'")
    set_report(con, confidential=False)
    page, _ = report_of(con)
    (axes,) = (
        each for each in page.charts["figures/stepwise_coefficients"].figure().axes if each.get_xlabel() == "Month"
    )
    assert axes.lines[0].get_ydata() == pytest.approx([10, 11, 12, *range(1, 10)])


@pytest.mark.slow
def test_a_calendar_year_survey_keeps_plain_years(drawn_demo):
    assert "1989–90" in texts(drawn_demo / "output/figures/hake_lognormal_index.svg")
    assert "1990" in texts(drawn_demo / "output/figures/survey_autumn_biomass.svg")


@pytest.mark.slow
def test_no_code_name_is_in_a_heading_a_table_or_a_figure(drawn_demo):
    html = (drawn_demo / "output/report.html").read_text(encoding="utf-8").split('id="provenance"')[0]
    html = re.sub(r'base64,[^"]*|<span class="file">.*?</span>', "", html)
    shown = [unescape(text) for _, text in re.findall(r"<(h\d|t[hd]|caption|figcaption)\b[^>]*>(.*?)</\1>", html, re.S)]
    shown += [text for figure in (drawn_demo / "output/figures").glob("*.svg") for text in texts(figure)]
    own = "select analysis from results.run union select fishery from config.fishery"
    own += " union select subarea from config.subarea"
    found = {name for text in shown for name in re.findall(r"\w+_\w+|poly\(", text)}
    assert len(shown) > 5000
    assert found - {name for (name,) in rows(drawn_demo, own)} == set()


def test_a_year_with_no_neighbour_is_still_drawn():
    def line(years):
        values = every_year(pd.DataFrame({"fishing_year": years, "value": 1.0})).value
        return Chart("name", "Caption.", lambda figure: figure.subplots().plot(values)).figure().axes[0].lines[0]

    assert line([1970, 1980, 1990]).get_xdata().tolist() == [1970, 1980, 1990]
    with_gap = line([2000, 2001, 2002, 2004])
    assert with_gap.get_marker() == "."
    assert with_gap.get_xdata()[with_gap.get_markevery()].tolist() == [2004]
