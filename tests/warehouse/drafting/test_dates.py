"""How a draft finds when each row was fished. The files are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import drafted
from warehouse.load.values.date_parts import parse_quarter


def test_a_stray_date_does_not_make_a_second_year(tmp_path, sets):
    sets = sets[sets.start.dt.year == 2012].reset_index()
    dates = sets.start.mask(sets.index == 5, pd.Timestamp("2002-02-01"))
    draft = drafted(tmp_path, {"Date": dates, "Year": 2012, "Catch kg": sets.kg})
    assert (set(draft.values("fishing_year")), draft.model) == ({2012}, None)
    assert draft.is_doubtful("columns.fishing_year")


@pytest.mark.parametrize("parts", [["Year"], ["Year", "Month"]])
def test_the_year_2000_as_r_has_saved_it(tmp_path, sets, parts):
    years = sets.start.dt.year - 11
    when = pd.DataFrame({"Year": years.astype(str).replace("2000", "2e3"), "Month": sets.start.dt.month})
    draft = drafted(tmp_path, when[parts].assign(kg=sets.kg))
    assert draft.values("coalesce(fishing_year, start_calendar_year)") == list(years)


def test_times_that_end_in_a_zone_s_letters_are_read_as_written(tmp_path, sets):
    times = sets.start.astype(str) + np.where(sets.id % 2, " PDT", " PST")
    draft = drafted(tmp_path, {"set_time": times, "Cod kg": sets.kg})
    assert draft.values("start_time") == list(sets.start)
    assert draft.con.sql("select kind from raw.warning").fetchall() == [("time_zone",)]


def test_one_short_year_does_not_set_the_format_of_all_dates(tmp_path):
    dates = ["01/11/12", *(f"0{day}/11/2012" for day in range(1, 10) for _ in range(3))]
    assert drafted(tmp_path, {"Date": dates, "Cod kg": range(1, 29)}).source["date_format"] == "%d/%m/%Y"


def test_a_date_with_words_between_its_parts(tmp_path, sets):
    days = [f"{day.year}年{day.month}月{day.day}日" for day in sets.start]
    assert drafted(tmp_path, {"日期": days, "kg": sets.kg}).values("start_time") == list(sets.start.dt.normalize())


@pytest.mark.parametrize(("header", "form"), [("Yr", "{1}"), ("Temporada", "{0}/{1}"), ("fyear", "{2:02}/{1}")])
def test_a_year_alone_may_be_short_or_a_season(tmp_path, sets, header, form):
    years = [form.format(year - 1, year % 100, (year - 1) % 100) for year in sets.start.dt.year]
    draft = drafted(tmp_path, {header: years, "Hours": sets.hours, "kg": sets.kg})
    assert draft.values("fishing_year") == list(sets.start.dt.year)


@pytest.mark.parametrize(
    "when",
    [
        lambda year, quarter: {"period": year.astype(str) + "Q" + quarter.astype(str)},
        lambda year, quarter: {"when": "Q" + quarter.astype(str) + "-" + year.astype(str)},
        lambda year, quarter: {"quarter": quarter.astype(str) + "Q" + (year % 100).map("{:02d}".format)},
        lambda year, quarter: {"yrqtr": 10 * year + quarter},
        lambda year, quarter: {"time": year + quarter / 10},
        lambda year, quarter: {"yrqtr": year + quarter / 4 - 0.125},
        lambda year, quarter: {"yy": year % 100, "qq": quarter},
        lambda year, quarter: {"Year": year, "Quarter": "Q" + quarter.astype(str)},
    ],
)
def test_a_quarter_is_given_its_middle_month(tmp_path, sets, when):
    year, quarter = sets.start.dt.year - 2, sets.start.dt.quarter
    draft = drafted(tmp_path, when(year, quarter) | {"Cod kg": sets.kg})
    assert draft.values("(start_time, start_calendar_year, month)") == [
        (None, *each) for each in zip(year, quarter.map({1: 2, 2: 5, 3: 8, 4: 11}), strict=True)
    ]
    assert draft.is_doubtful("date_format")
    assert draft.model["candidates"] == ["month"]


def test_a_quarter_before_a_short_year_is_not_taken_for_the_year():
    assert [parse_quarter(text) for text in ("1Q03", "4Q01", "3 1", "01/04")] == [
        (2003, 2),
        (2001, 11),
        (2003, 2),
        None,
    ]


@pytest.mark.parametrize(
    "fraction",
    [lambda month: ((month - 1) / 12).round(3), lambda month: ((month - 1) / 12).round(2), lambda month: month / 100],
)
def test_a_decimal_year_gives_the_month(tmp_path, sets, fraction):
    years = (sets.start.dt.year + fraction(sets.start.dt.month)).round(3)
    draft = drafted(tmp_path, {"Year": years, "Cod kg": sets.kg})
    assert draft.values("(start_calendar_year, month)") == [(day.year, day.month) for day in sets.start]


@pytest.mark.parametrize(("header", "epoch"), [("when", "1899-12-30"), ("start_time", "1970")])
def test_counts_of_days_under_any_header(tmp_path, sets, header, epoch):
    days = (sets.start - pd.Timestamp(epoch)).dt.days
    draft = drafted(tmp_path, {"nummer": 30_000 + sets.id, header: days, "Cod kg": sets.kg})
    assert draft.values("start_time") == list(sets.start.dt.normalize())
    assert draft.is_doubtful("date_format" if epoch == "1970" else "columns.start_time")


def test_the_year_stands_in_for_dates_that_are_missing(tmp_path, sets):
    year = sets.start.dt.year
    dates = sets.start.astype(str).mask(year == 2010, "1899-12-30 00:00:00").mask(year == 2011, "")
    draft = drafted(tmp_path, {"Year": year, "Date": dates, "Cod kg": sets.kg})
    assert draft.values("fishing_year") == list(year)
    assert draft.values("year(start_time)") == [each if each > 2011 else None for each in year]
    assert "grooming" not in draft.settings


def test_a_year_that_is_part_of_an_id_stands_in_too(tmp_path, rows):
    year = rows.start.dt.year
    rows = rows.assign(
        year=year, set_no=rows.start.groupby(year).rank("dense"), start=rows.start.mask(year.isin([2011, 2012]))
    )
    draft = drafted(tmp_path, rows.drop(columns="hours"))
    assert "year" in draft.source["columns"]["event_id"]
    assert draft.values("fishing_year") == list(year)
