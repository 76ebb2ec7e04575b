"""What a draft must notice in a file, if it is to load and to give the right total. The files are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import SIZE, Drafted, drafted
from warehouse.load.values.date_parts import parse_quarter


@pytest.mark.parametrize(
    ("answers", "measure", "factor"), [((), "catch_kg", 1000), (("--catch-unit", "fish"), "catch_count", 0)]
)
def test_a_column_of_units_beside_the_catch(tmp_path, rows, answers, measure, factor):
    draft = drafted(tmp_path, pd.concat([rows.assign(catchunit="nr", catch=7), rows.assign(catchunit="MT")]), *answers)
    assert draft.caught(measure)["ALB"] == pytest.approx(factor * rows.catch[::2].sum() or 7 * SIZE)


@pytest.mark.parametrize("is_confounded", [False, True])
def test_a_column_of_units_beside_the_effort(tmp_path, sets, is_confounded):
    units = np.where(sets.start.dt.year > 2011 if is_confounded else sets.id % 2, "hooks", "days")
    draft = drafted(tmp_path, {"Date": sets.start, "Effort": sets.hours, "Effort type": units, "Catch kg": sets.kg})
    assert (draft.model.get("terms"), draft.guessed) == (
        (None, ["effort"]) if is_confounded else (["unit_of_effort"], [])
    )


@pytest.mark.parametrize(("good", "bad"), [("Y", "N"), ("1", "0"), ("TRUE", "FALSE")])
def test_events_that_are_marked_invalid(tmp_path, sets, good, bad):
    flags = np.select([sets.id % 8 == 0, sets.id == 1], [bad, ""], good)
    draft = drafted(tmp_path, {"Date": sets.start, "valid_set": flags, "Catch kg": sets.kg})
    assert draft.caught() == {"ALL": pytest.approx(sets.kg[sets.id % 8 > 0].sum())}


def test_a_species_in_two_columns(tmp_path, rows):
    draft = drafted(tmp_path, rows.assign(genus=rows.species, species="LON"), "--species", "bet lon")
    assert draft.caught() == pytest.approx({"ALB|LON": rows.catch[::2].sum(), "BET|LON": rows.catch[1::2].sum()})
    assert draft.fishery["species"] == "BET|LON"


def test_rows_with_no_species_are_events_that_caught_nothing(tmp_path, sets):
    is_empty = sets.id % 3 == 0
    names = pd.Series(np.where(sets.id % 2, "ALB", "BET")).mask(is_empty)
    draft = drafted(tmp_path, {"Date": sets.start, "Species": names, "Catch kg": sets.kg.mask(is_empty)})
    assert len(set(draft.values("event_id"))) == SIZE
    assert sum(draft.caught().values()) == pytest.approx(sets.kg[~is_empty].sum())


def test_a_stray_date_does_not_make_a_second_year(tmp_path, sets):
    sets = sets[sets.start.dt.year == 2012].reset_index()
    dates = sets.start.mask(sets.index == 5, pd.Timestamp("2002-02-01"))
    draft = drafted(tmp_path, {"Date": dates, "Year": 2012, "Catch kg": sets.kg})
    assert (set(draft.values("fishing_year")), draft.model) == ({2012}, None)
    assert draft.is_doubtful("columns.fishing_year")


def test_a_constant_is_the_catch_only_if_the_user_says_so(tmp_path, sets):
    columns = {"Date": sets.start, "sector_cod": 80, "prises": sets.kg}
    (tmp_path / "told").mkdir()
    assert drafted(tmp_path, columns).source["catch_columns"] == {"PRISES": "prises"}
    assert "catch" in drafted(tmp_path / "told", columns, "--catch", "sector_cod", "--catch-unit", "kg").guessed


@pytest.mark.parametrize(("header", "name"), [("kg/hr", "log.csv"), ("Halibut", "bycatch_rates.csv")])
def test_a_rate_is_not_divided_by_effort_again(tmp_path, sets, header, name):
    draft = drafted(tmp_path, {"Date": sets.start, "Hours": sets.hours, header: sets.kg}, name=name)
    assert list(draft.source["catch_columns"].values()) == [header]
    assert ("per" in draft.model, draft.guessed) == (False, ["catch"])


def test_a_total_of_all_species_is_not_one_species_catch(tmp_path, rows):
    rows = rows.assign(total_catch_kgs=rows.groupby("start").catch.transform("sum")).rename(
        columns={"catch": "measured"}
    )
    assert drafted(tmp_path, rows).caught()["ALB"] == pytest.approx(rows.measured[::2].sum())


def test_small_catches_are_not_taken_for_tonnes(tmp_path, sets):
    small = (sets.kg / 300).round(2)
    assert drafted(tmp_path, {"Date": sets.start, "Shrimp": small}).caught() == {"SHRIMP": pytest.approx(small.sum())}


def test_effort_that_starts_later_narrows_the_years(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Effort": sets.hours * (sets.start.dt.year > 2010), "kg": sets.kg})
    assert (draft.fishery["years"], draft.model["per"]) == ([2011, 2013], "effort")


@pytest.mark.parametrize(("header", "blank"), [("Hours", np.nan), ("Cod kg", 0)])
def test_a_gap_in_the_years_costs_no_other_year(tmp_path, sets, header, blank):
    table = pd.DataFrame({"Date": sets.start, "Hours": sets.hours, "Cod kg": sets.kg})
    table.loc[sets.start.dt.year == 2011, header] = blank
    draft = drafted(tmp_path, table)
    assert (draft.fishery, draft.model["family"], draft.model["per"]) == ({"species": "COD"}, "lognormal", "duration_h")


@pytest.mark.parametrize("effort", ["hours", "turns"])
def test_events_at_different_sites_are_not_merged(tmp_path, rows, effort):
    both = pd.concat(
        [rows.assign(lieu="Nord"), rows.assign(lieu="Sud", hours=rows.hours.clip(upper=3) + rows.index // 2 % 2)]
    )
    draft = drafted(tmp_path, both.rename(columns={"hours": effort}))
    assert len(set(draft.values("event_id"))) == 2 * SIZE


def test_grades_of_one_catch_are_one_event_and_are_added(tmp_path, rows):
    draft = drafted(tmp_path, pd.concat([rows.assign(calibre="petit"), rows.assign(calibre="gros")]))
    assert len(set(draft.values("event_id"))) == SIZE
    assert draft.settings["grooming"]["rules"] == {"duplicate_catch": False}


def test_a_remark_about_a_total_is_no_subtotal(tmp_path, sets):
    remarks = pd.Series("total time 22min", index=sets.index).where(sets.id == 9)
    draft = drafted(tmp_path, {"Date": sets.start, "Hours": sets.hours, "Catch kg": sets.kg, "Bemerkung": remarks})
    assert len(draft.values("event_id")) == SIZE


def test_many_different_words_among_numbers_do_not_stop_the_load(tmp_path, sets):
    depths = sets.depth.astype(str).mask(sets.id % 12 == 0, "about " + sets.id.astype(str))
    draft = drafted(tmp_path, {"Date": sets.start, "Depth": depths, "Catch kg": sets.kg})
    assert draft.values("bottom_depth_m").count(None) == SIZE // 12


def test_a_survey_with_no_width_gets_a_marked_one(tmp_path, sets):
    tows = {"Station": sets.id, "Date": sets.start, "Stratum": sets.area, "Distance": 1.75, "Cod kg": sets.kg}
    pd.DataFrame(tows).to_csv(tmp_path / "tows.csv", index=False)
    pd.DataFrame({"Stratum": ["North", "South"], "Area km2": [500, 700]}).to_csv(tmp_path / "strata.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert None not in draft.values("distance_nm * wingspread_m", "survey_station")
    assert draft.is_doubtful("constants.wingspread_m")


def test_weights_that_are_left_out_for_their_unit_are_marked(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Catch": sets.kg, "Unit": np.where(sets.id % 4, "lbs", "kg")})
    assert (len(draft.values("event_id")), draft.guessed) == (0.75 * SIZE, ["catch"])


@pytest.mark.parametrize(("header", "species"), [("Sci", 2), ("accepted_name", 1)])
def test_species_are_kept_apart_or_marked(tmp_path, rows, header, species):
    draft = drafted(tmp_path, rows.rename(columns={"species": header}))
    assert (len(draft.caught()), "species" in draft.guessed) == (species, species == 1)


def test_management_units_are_not_units_of_catch(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Unit": np.array(list("EFGH"))[sets.id % 4], "Catch kg": sets.kg})
    assert draft.caught() == {"ALL": pytest.approx(sets.kg.sum())}


def test_an_id_that_numbers_the_rows_of_species_makes_no_events(tmp_path, rows):
    assert len(set(drafted(tmp_path, rows.assign(id=rows.index + 1)).values("event_id"))) == SIZE


@pytest.mark.parametrize("blank", [["vessel"], ["hours"], ["vessel", "hours"]])
def test_rows_that_lack_part_of_their_id_are_kept_and_merge_no_others(tmp_path, rows, blank):
    both = pd.concat([rows.assign(vessel="Kea"), rows.assign(vessel="Tui")], ignore_index=True)
    both.loc[:1, blank], both.loc[1, "species"] = None, "SWO"  # a species that only such a row has
    draft = drafted(tmp_path, both)
    assert len(set(draft.values("event_id"))) == 2 * SIZE
    assert draft.caught() == pytest.approx(both.groupby("species").catch.sum().to_dict())
    assert ("vessel" in blank) == draft.is_doubtful("allow_blank_parts")


def test_a_row_with_no_part_of_its_id_is_skipped(tmp_path, rows):
    rows = rows.assign(vessel=np.where(rows.index // 2 % 2, "Kea", "Tui"))
    rows.loc[0, ["vessel", "start"]] = None
    draft = drafted(tmp_path, rows)
    assert sum(draft.caught().values()) == pytest.approx(rows.catch[1:].sum())
    assert draft.is_doubtful("skip.")


def test_a_genus_with_no_species_is_kept(tmp_path, rows):
    draft = drafted(tmp_path, rows.assign(genus=rows.species, species=np.where(rows.index % 4, "LON", "")))
    assert sum(draft.caught().values()) == pytest.approx(rows.catch.sum())


@pytest.mark.parametrize(("header", "species"), [("Total kg", {"ALL"}), ("Catch kg", {"ALB", "BET"})])
def test_a_catch_that_every_species_of_an_event_repeats_is_marked(tmp_path, rows, header, species):
    totals = rows.groupby("start").catch.transform("sum")
    draft = drafted(tmp_path, rows.drop(columns="catch").assign(**{header: totals}), "--catch", header)
    assert (set(draft.caught()), draft.guessed) == (species, ["catch"])
    assert "grooming" not in draft.settings  # so the rule on repeated catches keeps one total for each event


@pytest.mark.parametrize("parts", [["Year"], ["Year", "Month"]])
def test_the_year_2000_as_r_has_saved_it(tmp_path, sets, parts):
    years = sets.start.dt.year - 11
    when = pd.DataFrame({"Year": years.astype(str).replace("2000", "2e3"), "Month": sets.start.dt.month})
    draft = drafted(tmp_path, when[parts].assign(kg=sets.kg))
    assert draft.values("coalesce(fishing_year, start_calendar_year)") == list(years)


def test_no_effort_is_in_doubt_if_a_file_was_left_out(tmp_path, sets):
    pd.DataFrame({"Date": sets.start, "Cod kg": sets.kg}).to_csv(tmp_path / "log.csv", index=False)
    pd.DataFrame({"an": [2010, 2010], "nbrjour": [30, 40]}).to_csv(tmp_path / "jours.csv", index=False)
    assert Drafted(tmp_path, "*.csv", "--catch", "Cod kg").guessed == ["effort"]


@pytest.mark.parametrize(("header", "guessed"), [("Catch", ["catch"]), ("Catch t", [])])
def test_a_catch_history_with_no_unit_is_in_doubt(tmp_path, sets, header, guessed):
    assert drafted(tmp_path, {"Year": range(2000, 2010), header: sets.kg[:10]}).guessed == guessed


@pytest.mark.parametrize(("units", "guessed"), [(["days"], []), (["days", "hours"], ["effort"])])
def test_a_column_of_units_beside_the_duration(tmp_path, sets, units, guessed):
    columns = {"Date": sets.start, "Duration": sets.hours, "Duration unit": np.resize(units, SIZE), "Cod kg": sets.kg}
    draft = drafted(tmp_path, columns)
    assert draft.guessed == guessed
    assert guessed or draft.values("duration_h") == pytest.approx(list(24 * sets.hours))


@pytest.mark.parametrize("are_subtotals", [True, False])
def test_rows_for_all_areas_are_subtotals_only_if_they_are_sums(tmp_path, sets, are_subtotals):
    parts = sets.groupby([sets.start.dt.year.rename("Year"), "vessel", "area"]).kg.sum().reset_index()
    totals = parts.groupby(["Year", "vessel"]).kg.sum().reset_index().assign(area="All")
    table = pd.concat([parts, totals.assign(kg=totals.kg * (1 if are_subtotals else 0.5))])
    assert drafted(tmp_path, table).caught() == {"ALL": pytest.approx((1 if are_subtotals else 1.5) * sets.kg.sum())}


def test_rows_that_stop_short_are_read_in_their_places(tmp_path, sets):
    remarks = pd.Series('torn, "badly"\nmended', sets.index).where(sets.id % 7 == 0)
    table = pd.DataFrame({"Date": sets.start, "Remarks": remarks, "Cod kg": sets.kg, "Depth": sets.depth})
    text = table.assign(Depth=sets.depth.where(sets.id % 5 == 0)).to_csv(index=False, lineterminator="\n")
    (tmp_path / "log.csv").write_text(text.replace(",\n", "\n"), encoding="utf-8")
    draft = Drafted(tmp_path, "log.csv")
    assert draft.values("catch_kg", "catch") == list(sets.kg)
    assert draft.values("source_line") == list(sets.id + 1 + (sets.id - 1) // 7)
    assert draft.values("bottom_depth_m")[3:5] == [None, sets.depth[4]]
    assert draft.guessed == ["catch"]


def test_catches_of_a_sector_with_no_effort_are_not_given_to_another(tmp_path, sets):
    effort = pd.DataFrame({"Year": np.repeat(range(2000, 2010), 2), "Gear": ["net", "pot"] * 10, "Sector": "inshore"})
    effort.assign(Hours=sets.hours[:20]).to_csv(tmp_path / "effort.csv", index=False)
    catches = pd.concat([effort.assign(Species="COD"), effort[:3].assign(Species="HAK", Sector="offshore")])
    catches.assign(kg=sets.kg[:23].to_numpy()).to_csv(tmp_path / "catch.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert len(set(draft.values("event_id", "catch")) - set(draft.values("event_id"))) == 3


@pytest.mark.parametrize(("header", "name"), [("boatDays", "effort"), ("HOOKnr", "hooks")])
def test_an_effort_whose_words_run_together(tmp_path, sets, header, name):
    draft = drafted(tmp_path, {"Date": sets.start, header: sets.depth, "SKHmt": sets.kg})
    assert (draft.source["columns"], draft.model["per"]) == ({"start_time": "Date", name: header}, name)
    assert draft.caught() == {"SKH": pytest.approx(1000 * sets.kg.sum())}


def test_the_effort_s_unit_is_not_the_duration_s(tmp_path, sets):
    columns = {"Date": sets.start, "Duration": sets.hours, "Effort": sets.fish + 1, "Cod kg": sets.kg}
    draft = drafted(tmp_path, columns | {"Effort unit": np.resize(["days", "hooks"], SIZE)})
    assert (draft.values("duration_h"), draft.model["terms"]) == (list(sets.hours), ["unit_of_effort"])


def test_a_blank_in_one_row_of_an_event_does_not_split_it(tmp_path, rows):
    draft = drafted(tmp_path, rows.assign(area=pd.Series("North", rows.index).mask(rows.index % 100 == 1)))
    assert len(set(draft.values("event_id"))) == SIZE


def test_files_that_share_a_date_need_not_agree_in_all_else(tmp_path, sets, rows):
    pd.DataFrame({"start": sets.start, "Hours": sets.hours, "Port": "Bluff"}).to_csv(tmp_path / "a.csv", index=False)
    catches = rows.drop(columns="hours").assign(Port=np.where(rows.index % 10, "Bluff", "Timaru"))
    catches.to_csv(tmp_path / "b.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert set(draft.values("event_id", "catch")) == set(draft.values("event_id"))


def test_a_row_for_each_fish_is_no_constant_catch(tmp_path, rows):
    draft = drafted(tmp_path, rows.rename(columns={"catch": "TL"}).assign(individuals=1))
    assert (draft.caught("catch_count"), draft.guessed) == ({"ALB": SIZE, "BET": SIZE}, [])


def test_trips_that_are_numbered_afresh_each_year_are_not_one(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Trip": sets.id % 20, "Catch kg": sets.kg})
    assert set(draft.values("trip_id")) == {None}


def test_an_id_under_two_like_headers_does_not_stop_the_load(tmp_path, sets):
    ids = dict.fromkeys(("Event Key", "EVENT_KEY"), sets.id // 2)
    assert len(set(drafted(tmp_path, {"Date": sets.start, "Catch kg": sets.kg} | ids).values("event_id"))) == SIZE


def test_files_are_joined_by_a_header_that_means_nothing(tmp_path, sets):
    pd.DataFrame({"visir": sets.id, "dags": sets.start}).to_csv(tmp_path / "stofn.csv", index=False)
    pd.DataFrame({"visir": sets.id, "afli": sets.kg}).to_csv(tmp_path / "afli.csv", index=False)
    draft = Drafted(tmp_path, "*.csv", "--catch", "afli", "--catch-unit", "kg")
    assert draft.values("start_time") == list(sets.start)


def test_unknown_headers_between_semicolons_may_have_commas(tmp_path, sets):
    columns = {"день": sets.start, "часы": sets.hours, "вылов, т": sets.kg}
    draft = drafted(tmp_path, columns, "--catch", "вылов, т", "--catch-unit", "t", sep=";", decimal=",")
    assert list(draft.caught().values()) == [pytest.approx(1000 * sets.kg.sum())]


def test_a_date_with_words_between_its_parts(tmp_path, sets):
    days = [f"{day.year}年{day.month}月{day.day}日" for day in sets.start]
    assert drafted(tmp_path, {"日期": days, "kg": sets.kg}).values("start_time") == list(sets.start.dt.normalize())


@pytest.mark.parametrize(("header", "form"), [("Yr", "{1}"), ("Temporada", "{0}/{1}"), ("fyear", "{2:02}/{1}")])
def test_a_year_alone_may_be_short_or_a_season(tmp_path, sets, header, form):
    years = [form.format(year - 1, year % 100, (year - 1) % 100) for year in sets.start.dt.year]
    draft = drafted(tmp_path, {header: years, "Hours": sets.hours, "kg": sets.kg})
    assert draft.values("fishing_year") == list(sets.start.dt.year)


def test_a_time_that_could_be_the_effort_is_named(tmp_path, sets):
    times = [f"{int(hours)}:30" for hours in sets.hours]
    assert drafted(tmp_path, {"Date": sets.start, "Tauchzeit": times, "Cod kg": sets.kg}).guessed == ["effort"]


def test_a_survey_may_count_its_catch(tmp_path, sets):
    tows = {"Station": sets.id, "Date": sets.start, "Stratum": sets.area, "Swept km2": 0.1, "Crabs": sets.fish}
    pd.DataFrame(tows).to_csv(tmp_path / "tows.csv", index=False)
    pd.DataFrame({"Stratum": ["North", "South"], "Area km2": [500, 700]}).to_csv(tmp_path / "strata.csv", index=False)
    draft = Drafted(tmp_path, "*.csv", "--catch", "Crabs", "--catch-unit", "fish")
    assert draft.values("catch_count", "survey_catch") == list(sets.fish)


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
    rows = rows.assign(year=year, set_no=rows.start.groupby(year).rank("dense"), start=rows.start.mask(year == 2011))
    draft = drafted(tmp_path, rows.drop(columns="hours"))
    assert "year" in draft.source["columns"]["event_id"]
    assert draft.values("fishing_year") == list(year)


def test_places_that_were_not_fished_do_not_hide_the_effort(tmp_path, sets):
    is_fished = sets.id % 3 == 0
    draft = drafted(
        tmp_path, {"yy": sets.start.dt.year, "hhooks": sets.depth * is_fished, "yft_n": sets.fish * is_fished}
    )
    assert draft.model["per"] == "hooks"
    assert draft.values("hooks") == list(100 * sets.depth * is_fished)


@pytest.mark.parametrize("sign", [1, -1])
def test_positions_whose_signs_are_in_another_column_are_not_used(tmp_path, sets, sign):
    places = {"QuadID": sets.id % 4 + 1, "Lat": sign * sets.hours, "Lon": sets.hours + 20}
    draft = drafted(tmp_path, {"Date": sets.start, **places, "Cod kg": sets.kg})
    assert ("start_latitude" in draft.source["columns"]) == (sign < 0)


@pytest.mark.parametrize("answers", [(), ("--catch", "Catch t")])
def test_one_row_a_year_is_given_as_the_reason_for_no_model(tmp_path, sets, answers):
    draft = drafted(tmp_path, {"Year": range(2000, 2010), "Catch t": sets.kg[:10], "CPUE": sets.hours[:10]}, *answers)
    assert draft.model is None
    assert "With one row a year" in draft.text
