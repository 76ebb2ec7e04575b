"""What a draft must notice in a file, if it is to load and to give the right total. The files are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import SIZE, Drafted, drafted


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


def test_a_genus_with_no_species_is_kept(tmp_path, rows):
    draft = drafted(tmp_path, rows.assign(genus=rows.species, species=np.where(rows.index % 4, "LON", "")))
    assert sum(draft.caught().values()) == pytest.approx(rows.catch.sum())


@pytest.mark.parametrize(("header", "species"), [("Total kg", {"ALL"}), ("Catch kg", {"ALB", "BET"})])
def test_a_catch_that_every_species_of_an_event_repeats_is_marked(tmp_path, rows, header, species):
    totals = rows.groupby("start").catch.transform("sum")
    draft = drafted(tmp_path, rows.drop(columns="catch").assign(**{header: totals}), "--catch", header)
    assert (set(draft.caught()), draft.guessed) == (species, ["catch"])
    assert "grooming" not in draft.settings  # so the rule on repeated catches keeps one total for each event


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


@pytest.mark.parametrize(("header", "name"), [("boatDays", "effort"), ("HOOKnr", "hooks")])
def test_an_effort_whose_words_run_together(tmp_path, sets, header, name):
    draft = drafted(tmp_path, {"Date": sets.start, header: sets.depth, "SKHmt": sets.kg})
    assert (draft.source["columns"], draft.model["per"]) == ({"start_time": "Date", name: header}, name)
    assert draft.caught() == {"SKH": pytest.approx(1000 * sets.kg.sum())}


def test_the_effort_s_unit_is_not_the_duration_s(tmp_path, sets):
    columns = {"Date": sets.start, "Duration": sets.hours, "Effort": sets.fish + 1, "Cod kg": sets.kg}
    draft = drafted(tmp_path, columns | {"Effort unit": np.resize(["days", "hooks"], SIZE)})
    assert (draft.values("duration_h"), draft.model["terms"]) == (list(sets.hours), ["unit_of_effort"])


def test_a_row_for_each_fish_is_no_constant_catch(tmp_path, rows):
    draft = drafted(tmp_path, rows.rename(columns={"catch": "TL"}).assign(individuals=1))
    assert (draft.caught("catch_count"), draft.guessed) == ({"ALB": SIZE, "BET": SIZE}, [])


def test_unknown_headers_between_semicolons_may_have_commas(tmp_path, sets):
    columns = {"день": sets.start, "часы": sets.hours, "вылов, т": sets.kg}
    draft = drafted(tmp_path, columns, "--catch", "вылов, т", "--catch-unit", "t", sep=";", decimal=",")
    assert list(draft.caught().values()) == [pytest.approx(1000 * sets.kg.sum())]


def test_a_time_that_could_be_the_effort_is_named(tmp_path, sets):
    times = [f"{int(hours)}:30" for hours in sets.hours]
    assert drafted(tmp_path, {"Date": sets.start, "Tauchzeit": times, "Cod kg": sets.kg}).guessed == ["effort"]


def test_a_survey_may_count_its_catch(tmp_path, sets):
    tows = {"Station": sets.id, "Date": sets.start, "Stratum": sets.area, "Swept km2": 0.1, "Crabs": sets.fish}
    pd.DataFrame(tows).to_csv(tmp_path / "tows.csv", index=False)
    pd.DataFrame({"Stratum": ["North", "South"], "Area km2": [500, 700]}).to_csv(tmp_path / "strata.csv", index=False)
    draft = Drafted(tmp_path, "*.csv", "--catch", "Crabs", "--catch-unit", "fish")
    assert draft.values("catch_count", "survey_catch") == list(sets.fish)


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
