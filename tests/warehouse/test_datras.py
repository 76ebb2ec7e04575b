"""Simulated exchange files, with the fields that are read and few others."""

import zipfile
from datetime import datetime

import pandas as pd
import pytest

from tests.support import load, shared_data
from warehouse.errors import SourceError
from warehouse.load.formats.datras_records import SPELLINGS

KEY = "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
HH = f"""\
{KEY},Month,Day,HaulDur,ShootLat,ShootLong,StatRec,Depth,HaulVal,DataType,Distance,DoorSpread,WingSpread,GroundSpeed
HH,1,DK,D,GOV,007,1,2009,2,5,30,53.5,-9.0000,36E1,100,V,R,3704,80,-9,4
HH,1,DK,D,GOV,8,2,2009,2,5,20,-9,-9,36E1,-9,V,C,-9,80.5,20,4
HH,1,DK,D,GOV,9,3,2009,2,6,30,53.5,-8,36F1,100,I,R,3704,80,-9,4
HH,1,GB,S,GOV,9,3,2009,2,6,30,53.5,-8,36F1,100,V,P,3704,80,-9,4
"""
HL = f"""\
{KEY},SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,CatCatchWgt,LngtClass
HL,1,DK,D,GOV,7,1,2009,101,1,-9,2,1,1234,30
HL,1,DK,D,GOV,7,1,2009,101,1,-9,2,1,1234,31
HL,1,DK,D,GOV,7,1,2009,101,1,-9,1,2,1234,60
HL,1,DK,D,GOV,7,1,2009,102,1,M,1,1,900,30
HL,1,DK,D,GOV,7,1,2009,102,1,F,1,1,900,40
HL,1,DK,D,GOV,7,1,2009,103,1,M,1,1,500,30
HL,1,DK,D,GOV,7,1,2009,103,1,F,1,1,500,30
HL,1,DK,D,GOV,8,2,2009,103,1,M,3,1,600,30
HL,1,DK,D,GOV,8,2,2009,103,1,F,3,1,900,30
HL,1,DK,D,GOV,9,3,2009,103,1,M,1,1,100,30
HL,1,DK,D,GOV,9,3,2009,103,1,F,1,1,200,30
HL,1,DK,D,GOV,7,1,2009,104,1,-9,1,1,700,30
HL,1,DK,D,GOV,7,1,2009,104,10,-9,1,2,-9,30
HL,1,DK,D,GOV,7,1,2009,105,0,-9,1,1,700,30
HL,1,GB,S,GOV,9,3,2009,101,1,-9,1,11,5000,30
HL,1,GB,S,GOV,9,3,2009,101,1,-9,1,12,5000,50
HL,1,GB,S,GOV,9,3,2009,101,1,-9,1,21,5000,50
"""
CA = f"{KEY},SpecCode,IndWgt\nCA,1,DK,D,GOV,7,1,2009,101,600\n"
CATCHES = [
    ("7", "101", 2.468),  # two categories of equal weight, one of them on two rows
    ("7", "102", 0.9),  # one weight repeated for each sex
    ("7", "103", 1.0),  # this cruise weighs the species by sex, so these are equal by chance
    ("8", "103", 0.5),  # 1.5 kg an hour for 20 minutes
    ("9", "103", 0.3),
    ("7", "104", None),  # one of its categories was not weighed
    ("7", "105", None),  # invalid
    ("9", "101", 10.0),  # 11 and 12 are one category
]


def source(table, path, **more):
    given = {"table": f"survey_{table}", "path": path, "format": "datras", "constants": {"survey": "s"}}
    return given | ({} if table == "catch" else {"columns": {"stratum": "StatRec"}}) | more


def catches(con):
    return con.execute(
        "select split_part(station_id, ':', 6), species, catch_kg from raw.survey_catch as catches "
        "inner join raw.survey_station using (station_id) order by catches.source_line"
    ).fetchall()


def present_spelling(text):
    spellings = {names[0]: names[-1] for names in SPELLINGS}
    return "".join(",".join(spellings.get(cell, cell) for cell in line.split(",")) + "\n" for line in text.split())


@pytest.mark.parametrize("text", [HH + HL + CA, CA + HL + HH, present_spelling(HL + CA + HH).replace(",", ";")])
def test_an_exchange_file_gives_stations_and_catches_in_our_units(tmp_path, text, capsys):
    (tmp_path / "a.csv").write_text(text)
    con = load(tmp_path, source("station", "a.csv"), source("catch", "a.csv"))
    assert catches(con) == CATCHES
    columns = "date, stratum, distance_nm, duration_h, doorspread_m, wingspread_m, latitude, longitude, depth_m"
    assert con.execute(f"select {columns} from raw.survey_station limit 2").fetchall() == [
        (datetime(2009, 2, 5), "36E1", 2, 0.5, 80, None, 53.5, -9, 100),
        (datetime(2009, 2, 5), "36E1", None, pytest.approx(1 / 3), 80.5, 20, None, None, None),
    ]
    ((line,),) = con.execute("select source_line from raw.survey_station where gear_performance > 2").fetchall()
    assert "I" in text.replace(";", ",").split()[line - 1].split(",")
    ((line,),) = con.execute("select source_line from raw.survey_catch where species = '105'").fetchall()
    assert "105" in text.split()[line - 1]
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "Warning" in line)
    assert "1 catch of 2009, the sexes of a category have the same weight" in warning


def test_hauls_and_lengths_may_be_separate_downloads(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in (("HH", HH), ("HL", HL), ("CA", CA)):
            (tmp_path / f"{name}.csv").write_text(text)
            archive.writestr(f"{name}.csv", text)
            pd.read_csv(tmp_path / f"{name}.csv").to_parquet(tmp_path / f"{name}.parquet")
    for hauls, lengths in (("HH.csv", "HL.csv"), ("*.csv", "*.csv"), ("a.zip", "a.zip"), ("HH.parquet", "HL.parquet")):
        assert catches(load(tmp_path, source("station", hauls), source("catch", lengths))) == CATCHES
    con = load(tmp_path, source("station", "HH.csv"), source("catch", "HL.csv", keep={"StatisticalRectangle": "36F1"}))
    assert catches(con) == [CATCHES[4], CATCHES[7]]
    for faulty, expected in (
        (source("catch", "HL.csv"), "no HH records were found"),
        (source("station", "HL.csv"), "HL.csv: it has no HH records"),
        (source("catch", "*.csv", units={"catch_kg": "g"}), "Remove units.catch_kg"),
    ):
        with pytest.raises(SourceError, match=expected):
            load(tmp_path, faulty)


def test_numbers_and_the_weights_that_lengths_imply(tmp_path):
    fields = "SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,CatCatchWgt,SubFactor,LngtCode,LngtClass,HLNoAtLngt"
    (tmp_path / "a.csv").write_text(f"""{HH}{KEY},{fields}
HL,1,DK,D,GOV,7,1,2009,101,1,-9,6,1,-9,2,1,49,1
HL,1,DK,D,GOV,7,1,2009,101,1,-9,6,1,-9,2,1,49,2
HL,1,DK,D,GOV,7,1,2009,102,1,M,2,1,40,1,.,200,2
HL,1,DK,D,GOV,7,1,2009,102,1,F,2,1,50,1,.,200,2
HL,1,DK,D,GOV,7,1,2009,103,1,M,5,1,40,1,0,200,2
HL,1,DK,D,GOV,7,1,2009,103,1,F,5,1,50,1,0,200,3
HL,1,DK,D,GOV,7,1,2009,104,1,-9,-9,1,40,-9,-9,-9,-9
HL,1,DK,D,GOV,8,2,2009,101,1,-9,-9,1,90,1,1,49,9
""")
    columns = "catch_kg, catch_count, weight_from_lengths_kg"
    con = load(tmp_path, source("station", "a.csv"), source("catch", "a.csv"))
    assert con.execute(f"select {columns} from raw.survey_catch order by source_line").fetchall() == [
        (None, 6, pytest.approx(6e-5 * 49.5**3)),  # a total that each length repeats
        (0.09, 4, pytest.approx(4e-5 * 20.05**3)),  # each sex has its own
        (0.09, 5, pytest.approx(5e-5 * 20.25**3)),  # the sexes share one
        (0.04, None, None),
        (0.03, 3, pytest.approx(3e-5 * 49.5**3)),  # 9 an hour for 20 minutes
    ]


def test_one_cruises_weights_can_be_corrected_by_a_factor(tmp_path):
    (tmp_path / "a.csv").write_text(HH + HL)
    cruise = {"cruise": "2009-Q1-GB-S"}
    corrected = source("catch", "a.csv", keep=cruise, units={"catch_kg": 100})
    con = load(tmp_path, source("station", "a.csv"), source("catch", "a.csv", skip=cruise), corrected)
    assert catches(con) == [*CATCHES[:-1], ("9", "101", 1000)]


def test_mixed_quarters_and_faulty_rows_are_reported(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(HH.replace("HH,1,GB", "HH,3,GB").replace(",3704,", ",far,", 1) + "HH,1,DK\n")
    con = load(tmp_path, source("station", "a.csv"))
    assert "keep = { Quarter = 1 }" in capsys.readouterr().err
    assert con.execute("select source_line, value from raw.rejected").fetchall() == [(2, "far"), (6, "HH,1,DK")]
    load(tmp_path, source("station", "a.csv", keep={"Quarter": 1}))
    assert "pooled" not in capsys.readouterr().err


def test_a_real_file_gives_the_stratified_biomass_found_in_r(tmp_path):
    path = str(shared_data("as-kept/datras_exchange.csv"))
    ((biomass_t,),) = (
        load(tmp_path, source("station", path), source("catch", path))
        .execute(
            """
        select 3.4 * sum(density) from (
            select avg(coalesce(catch_kg, 0) / (1.852 * distance_nm * doorspread_m / 1000)) as density
            from raw.survey_station left join raw.survey_catch using (station_id) group by stratum
        )
        """
        )
        .fetchall()
    )
    assert biomass_t == pytest.approx(5728.710952, rel=1e-9)
