"""`cpue init --from`, on simulated files of many shapes. Each draft is checked by loading the files with it."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.support import cpue, shared_data
from tests.warehouse.drafting.support import SIZE, Drafted, drafted
from warehouse.drafting import samples


def test_a_longline_log_in_camel_case_with_its_date_in_parts(tmp_path, sets):
    draft = drafted(
        tmp_path,
        {
            "vesselName": sets.vessel,
            "setNo": sets.id % 5,
            "dd": sets.start.dt.day,
            "mm": sets.start.dt.month,
            "yy": sets.start.dt.year % 100,
            "setTime": sets.start.dt.hour * 100 + sets.start.dt.minute,
            "LATDEG": 43,
            "LATMIN": 30,
            "NS": "S",
            "hooksBetweenFloats": 12,
            "Hooks (1000s)": sets.hours,
            "yft_n": sets.fish,
            "yft_cpue": sets.fish / sets.hours,
            "Depth (fm)": sets.depth.where(sets.id > 3, -999),
        },
    )
    assert draft.values("start_time") == list(sets.start)
    assert draft.values("hooks") == pytest.approx(list(1000 * sets.hours))
    assert set(draft.values("start_latitude")) == {-43.5}
    assert draft.values("bottom_depth_m")[2:4] == [None, pytest.approx(1.8288 * sets.depth[3])]
    assert draft.caught("catch_count") == {"YFT": sets.fish.sum()}
    assert "event_id" not in draft.source["columns"]
    assert (draft.model["family"], draft.model["per"]) == ("negative-binomial", "hooks")


def test_a_spanish_log_below_a_title_with_decimal_commas_and_totals(tmp_path, sets):
    table = pd.DataFrame(
        {"Fecha": sets.start.dt.strftime("%d.%m.%Y"), "Buque": sets.vessel, "Horas": sets.hours, "Merluza (t)": sets.kg}
    )
    body = table.to_csv(sep=";", decimal=",", index=False, lineterminator="\n")
    title = "Catch and effort, by vessel and date\n\n"
    (tmp_path / "log.csv").write_text(f"{title}{body}Total;;1;99999,5\n", encoding="utf-8")
    draft = Drafted(tmp_path, "log.csv")
    assert draft.caught() == {"MERLUZA": pytest.approx(1000 * sets.kg.sum())}
    assert draft.values("start_time") == list(sets.start.dt.normalize())
    assert draft.source["skip"] == {"Fecha": "Total"}
    assert draft.model["per"] == "duration_h"


def test_an_order_of_day_and_month_or_a_mark_that_is_in_doubt_is_set_and_marked(tmp_path):
    days = pd.to_datetime([f"{year}-{month}-{day}" for year in (2001, 2002) for month in (3, 9) for day in range(1, 9)])
    draft = drafted(tmp_path, {"Date": days.strftime("%m/%d/%Y"), "Landed lbs": ["1,250", "300"] * 16})
    assert draft.values("start_time") == list(days)
    assert draft.caught() == {"ALL": pytest.approx(16 * 1550 * 0.45359237)}
    assert draft.is_doubtful("date_format")
    assert draft.is_doubtful("decimal")


def test_a_file_with_a_row_for_each_species_keeps_events_that_caught_only_others(tmp_path, sets):
    rows = sets.melt(["vessel", "start", "hours"], ["kg", "other_kg"], "Species", "Weight").query("Weight > 0")
    draft = drafted(tmp_path, rows.replace({"kg": "cod", "other_kg": "had"}))
    assert draft.caught() == pytest.approx({"COD": sets.kg.sum(), "HAD": sets.other_kg.sum()})
    assert len(set(draft.values("event_id"))) == SIZE
    assert set(draft.values("event_id", "catch")) == set(draft.values("event_id"))


def test_catches_hauls_trips_and_vessels_in_files_of_their_own(tmp_path, sets):
    sets = sets.assign(trip=(sets.id - 1) // 3 + 100, haul=sets.id % 3 + 1)
    trips = sets.groupby("trip").first().reset_index()
    catches = sets.melt(["trip", "haul"], ["kg", "other_kg"], "sp_code", "wt").query("wt > 0")
    tables = {
        "hauls": {"trip_id": sets.trip, "haul": sets.haul, "tow_minutes": (60 * sets.hours).round()},
        "trips": {"id": trips.trip, "boat": trips.vessel, "date": trips.start.dt.date},
        "catch": catches.rename(columns={"trip": "trip_id"}).replace({"kg": "SNA", "other_kg": "GUR"}),
        "fleet": {"boat": ["Aroha", "Kea", "Tui", "Weka"], "LOA (ft)": [50, 60, 70, 100]},
    }
    with zipfile.ZipFile(tmp_path / "extract.zip", "w") as archive:
        for name, table in tables.items():
            archive.writestr(f"{name}.csv", pd.DataFrame(table).to_csv(index=False))
    draft = Drafted(tmp_path, "extract.zip")
    assert draft.source["path"] == "../extract.zip/hauls.csv"
    assert draft.values("duration_h") == pytest.approx(list(sets.hours))
    assert draft.values("vessel_id") == list(trips.vessel.repeat(3))
    assert len(set(draft.values("event_id"))) == SIZE
    assert draft.caught() == pytest.approx({"SNA": sets.kg.sum(), "GUR": sets.other_kg.sum()})
    assert draft.values("length_m", "vessel")[-1] == pytest.approx(30.48)


def test_a_new_zealand_extract_of_two_gears(tmp_path, sets):
    is_trawl = sets.id % 4 > 0
    effort = {
        "event_key": sets.id,
        "version_seqno": 1,
        "vessel_key": sets.vessel,
        "start_datetime": sets.start.dt.strftime("%b %d %Y %I:%M%p"),
        "primary_method": np.where(is_trawl, "BT", "BLL"),
        "target_species": "HAK",
        "fishing_duration": sets.hours.where(is_trawl),
        "total_hook_num": sets.depth.mask(is_trawl),
        "catch_weight": sets.kg + sets.other_kg,
    }
    catch = {"event_key": sets.id, "version_seqno": 1, "species_code": "HAK", "catch_weight": sets.kg}
    for name, table in (("effort.txt", effort), ("catch.txt", catch)):
        pd.DataFrame(table).to_csv(tmp_path / name, sep="\t", index=False, na_rep="NULL")
    draft = Drafted(tmp_path, "effort.txt", "catch.txt")
    assert draft.settings["fishing_year_start_month"] == 10
    assert draft.caught() == {"HAK": pytest.approx(sets.kg.sum())}
    assert draft.values("total_catch_kg") == pytest.approx(list(sets.kg + sets.other_kg))
    assert (draft.fishery["methods"], draft.model["per"]) == ("BT", "duration_h")


def test_the_fishing_year_starts_where_the_file_shows(tmp_path, sets):
    season = sets.start.dt.year + (sets.start.dt.month >= 7)
    draft = drafted(tmp_path, {"Date": sets.start, "FishYear": season, "Potlifts": sets.depth, "Lobster kg": sets.kg})
    assert draft.settings["fishing_year_start_month"] == 7
    assert draft.model["per"] == "pot_lifts"


def test_the_model_has_no_term_that_hides_or_loses_a_year(tmp_path, sets):
    year = sets.start.dt.year
    columns = {"Year": year, "Boat": year.map(lambda each: f"V{each // 2}"), "Zone": sets.area, "Gear": "net"}
    columns |= {"Depth": sets.depth.where(year > 2010), "Cod": sets.other_kg.where(year < 2013, 0), "Total": sets.kg}
    draft = drafted(tmp_path, columns)
    assert draft.source["catch_columns"] == {"COD": "Cod"}
    assert draft.fishery == {"species": "COD", "years": [2010, 2012]}
    assert draft.model == {"fishery": "cod", "family": "delta-lognormal", "candidates": ["stat_area"]}


def test_like_files_get_a_glob_that_matches_no_other(tmp_path, sets):
    folder = tmp_path / "logs [new]"
    folder.mkdir()
    for year, rows in sets.groupby(sets.start.dt.year):
        rows[["start", "kg"]].to_csv(folder / f"log_{year}.csv", index=False)
    draft = Drafted(tmp_path, *(folder / f"log_{year}.csv" for year in (2010, 2011, 2013)))
    assert len(draft.settings["source"]) == 1
    assert {start.year for start in draft.values("start_time")} == {2010, 2011, 2013}


def test_headers_and_values_stay_text(tmp_path, sets):
    catch, area = 'Cod "gutted" \\ #1\n(kg)', "Area\"]\n[x] = '\x7f\x1b"
    columns = {"Date": sets.start, catch: sets.kg, area: 'a"\n[[source]]\x1b[2J', "odd\n[model.x]": "x"}
    pd.DataFrame(columns).to_parquet(tmp_path / "log.parquet")
    draft = Drafted(tmp_path, "log.parquet")
    assert list(draft.source["catch_columns"].values()) == [catch]
    assert draft.source["columns"]["stat_area"] == area
    assert len(draft.settings["source"]) == len(draft.settings["model"]) == 1
    assert "\x1b" not in draft.printed


def test_a_survey_in_the_sheets_of_a_workbook_with_station_numbers_that_repeat(tmp_path, sets):
    key = {"Year": 2010 + (sets.id - 1) // 60, "Station": sets.id % 60}
    with pd.ExcelWriter(tmp_path / "survey.xlsx") as book:
        for name, table in {
            "Tows": key | {"Stratum": sets.area, "Distance (m)": 3704, "Door spread": 80},
            "Catches": key | {"Species": "GUR", "Weight (g)": sets.kg},
            "Strata": {"Stratum": ["North", "South"], "Area (ha)": [50_000, 70_000]},
        }.items():
            pd.DataFrame(table).to_excel(book, sheet_name=name, index=False)
    draft = Drafted(tmp_path, "survey.xlsx")
    assert len(set(draft.values("station_id", "survey_station"))) == SIZE
    assert draft.values("station_id", "survey_catch") == draft.values("station_id", "survey_station")
    assert set(draft.values("distance_nm", "survey_station")) == {2}
    assert sum(draft.values("catch_kg", "survey_catch")) == pytest.approx(sets.kg.sum() / 1000)
    assert draft.values("area_km2", "survey_stratum") == [500, 700]


def test_series_are_told_from_logbooks_and_other_files_are_named(tmp_path):
    (tmp_path / "hake.csv").write_text("Year,Landings (kg),CPUE,CV\n2001,5000,1.2,20\n2002,7000,0.9,25\n")
    (tmp_path / "crew.csv").write_text("Name,Role\nAna,cook\nBo,mate\n")
    draft = Drafted(tmp_path, "*.csv")
    assert draft.values("catch_t", "annual_catch") == [5, 7]
    assert draft.values("(value, cv)", "index") == [(1.2, 0.2), (0.9, 0.25)]
    assert "Left out crew.csv: none of its headers was recognised as a catch" in draft.printed


def test_with_no_catch_nothing_is_written_or_replaced(tmp_path, sets):
    pd.DataFrame({"Date": sets.start, "Boat": sets.vessel}).to_csv(tmp_path / "log.csv", index=False)
    arguments = (tmp_path, "init", "--from", str(tmp_path / "log.csv"))
    assert "none of its numbers could be a catch" in cpue(*arguments, expect=2).err
    assert "matches no file" in cpue(tmp_path, "init", "--from", "absent.csv", expect=2).err
    assert not (tmp_path / "cpue.toml").exists()
    (tmp_path / "cpue.toml").write_text("# mine")
    assert "already exists" in cpue(*arguments, expect=2).err
    assert (tmp_path / "cpue.toml").read_text() == "# mine"


def test_a_sample_does_not_narrow_the_years(tmp_path, sets, monkeypatch):
    monkeypatch.setattr(samples, "WHOLE_ROWS", 50)
    draft = drafted(tmp_path, {"Date": sets.start, "Cod kg": sets.kg.where((sets.id < 50) | (sets.id % 20 != 1), 0)})
    assert "Guessed from a sample of 59 rows" in draft.text
    assert draft.fishery == {"species": "COD"}


def test_an_eflalo_logbook_loses_no_row(tmp_path):
    path = shared_data("as-kept/eflalo.csv")
    draft, rows = Drafted(tmp_path, path), pd.read_csv(path)
    assert len(set(draft.values("event_id"))) == len(rows)
    assert draft.caught() == pytest.approx({"PLE": rows.LE_KG_PLE.sum(), "SOL": rows.LE_KG_SOL.sum()})
    assert draft.settings["grooming"]["rules"]["impossible_date"] == {"first_year": 1800}


def test_a_datras_exchange_file_is_a_survey(tmp_path):
    draft = Drafted(tmp_path, shared_data("as-kept/datras_exchange.csv"))
    assert set(draft.values("station_id", "survey_catch")) <= set(draft.values("station_id", "survey_station"))
    assert set(draft.values("stratum", "survey_stratum")) == set(draft.values("stratum", "survey_station"))
    assert draft.is_doubtful("constants.area_km2")


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (
            ["skj_free", "skj_log", "yft_free", "yft_log"],
            {"SKJ": ["skj_free", "skj_log"], "YFT": ["yft_free", "yft_log"]},
        ),
        (
            ["red cod", "red tuna", "blue cod", "blue tuna"],
            {"RED_COD": "red cod", "RED_TUNA": "red tuna", "BLUE_COD": "blue cod", "BLUE_TUNA": "blue tuna"},
        ),
        (["CODWT", "Cod discarded", "Value (EUR)", "Total catch"], {"COD": "CODWT"}),
    ],
)
def test_which_columns_are_whose_catch(tmp_path, sets, headers, expected):
    draft = drafted(tmp_path, {"Date": sets.start, "Hours": sets.hours} | dict.fromkeys(headers, sets.other_kg))
    assert draft.source["catch_columns"] == expected


@pytest.mark.parametrize("layout", ["two files", "a row for each species"])
def test_the_fishing_year_is_found_although_rows_repeat_an_event(tmp_path, sets, layout):
    years = sets.start.dt.year + (sets.start.dt.month >= 4)
    effort = pd.DataFrame({"event_id": sets.id, "date": sets.start, "fishing_year": years, "hours": sets.hours})
    catches = pd.concat(
        pd.DataFrame({"event_id": sets.id, "species": name, "catch_kg": sets.kg}) for name in ("HAK", "LIN")
    )
    if layout == "two files":
        catches.to_csv(tmp_path / "catch.csv", index=False)
        pd.concat([effort[:3], effort[2:]]).to_csv(tmp_path / "effort.csv", index=False)
    else:
        effort.merge(catches).to_csv(tmp_path / "log.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert draft.settings["fishing_year_start_month"] == 4
    assert draft.model


@pytest.mark.parametrize(("named_for", "surveys"), [("season", {"autumn", "summer"}), ("voyage", {"survey"})])
def test_surveys_that_the_files_name_are_kept_apart(tmp_path, sets, named_for, surveys):
    seasons = np.where(sets.id % 2, "summer", "autumn")
    tows = pd.DataFrame({"station_id": sets.id, "year": sets.start.dt.year, "stratum": sets.area})
    tows["survey"] = seasons if named_for == "season" else "voyage" + tows.year.astype(str)
    tows.assign(swept_area_km2=sets.hours / 10).to_csv(tmp_path / "stations.csv", index=False)
    tows[["survey", "station_id"]].assign(species="HAK", catch_kg=sets.kg).to_csv(tmp_path / "catch.csv", index=False)
    tows[["survey", "stratum"]].drop_duplicates().assign(area_km2=900).to_csv(tmp_path / "strata.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    for table in ("survey_station", "survey_catch", "survey_stratum"):
        assert set(draft.values("survey", table)) == surveys


@pytest.mark.parametrize(
    ("header", "bounds", "is_doubtful"),
    [
        ("Index,Lower 95% CI,Upper 95% CI", [(1, 3)], False),
        ("CPUE,CPUE_lwr,CPUE_upr", [(1, 3)], True),
        ("Index,2.5%,97.5%", [(1, 3)], False),
        ("Index,lower_90,upper_90", [(None, None)], False),
    ],
)
def test_an_index_is_drafted_with_its_interval(tmp_path, header, bounds, is_doubtful):
    (tmp_path / "hake.csv").write_text(f"Year,{header}\n2001,2,1,3\n2002,2.5,1.5,3.5\n")
    draft = Drafted(tmp_path, "hake.csv")
    assert draft.values("value", "index") == [2, 2.5]
    assert draft.values("(lower_95, upper_95)", "index")[:1] == bounds
    assert draft.is_doubtful("columns.lower_95") == is_doubtful


@pytest.mark.parametrize(("least", "factor"), [(0.5, 1000), (1.5, 1)])
def test_hooks_that_come_in_fractions_of_one_are_in_thousands(tmp_path, sets, least, factor):
    hooks = least + sets.id % 4
    draft = drafted(tmp_path, {"date": sets.start.dt.date, "hooks": hooks, "yft_n": sets.fish})
    assert draft.values("hooks") == pytest.approx(list(factor * hooks))


def test_an_eflalo_logbook_is_dated_and_placed_by_its_events_and_not_its_trips(tmp_path, sets):
    day = pd.Timedelta(days=1)
    columns = {"VE_REF": sets.vessel, "VE_TON": sets.depth, "FT_REF": sets.id, "FT_DDAT": (sets.start - day).dt.date}
    columns |= {"FT_LDAT": (sets.start + day).dt.date, "LE_CDAT": sets.start.dt.date, "LE_ELAT": 54.5, "LE_SLAT": 53.5}
    draft = drafted(tmp_path, columns | {"LE_SLON": 2.5, "LE_EFF": sets.hours, "LE_KG_PLE": sets.kg})
    assert draft.source["columns"] == {
        "vessel_id": "VE_REF",
        "trip_id": "FT_REF",
        "start_time": "LE_CDAT",
        "start_latitude": "LE_SLAT",
        "end_latitude": "LE_ELAT",
        "start_longitude": "LE_SLON",
        "effort": "LE_EFF",
    }
    assert draft.source["catch_columns"] == {"PLE": "LE_KG_PLE"}


def test_stations_that_hold_their_catches_are_told_from_their_namesakes(tmp_path, sets):
    tows = {"Year": 2010 + sets.id % 4, "Vessel": sets.id // 4 % 2, "Haul": (sets.id - 1) // 8, "Stratum": sets.area}
    pd.DataFrame(tows | {"Swept km2": 0.1, "Cod kg": sets.kg}).to_csv(tmp_path / "tows.csv", index=False)
    pd.DataFrame({"Stratum": ["North", "South"], "Area km2": [500, 700]}).to_csv(tmp_path / "strata.csv", index=False)
    assert len(set(Drafted(tmp_path, "*.csv").values("station_id", "survey_station"))) == SIZE
