"""Times that state a zone, and dates that are counts of days."""

from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.support import load
from warehouse.errors import SettingsError
from warehouse.load.formats import parquet
from warehouse.settings import Settings
from warehouse.settings.section import validated

NZ = "Pacific/Auckland"
SHOT = datetime(2021, 9, 30, 23, tzinfo=UTC)  # midday on 1 October in New Zealand


def read(folder, contents, shown="start_time, start_utc_offset_h", **keys):
    """The rows of a CSV file's text or of a Parquet file's columns, and the kinds of the warnings that are kept."""
    if isinstance(contents, str):
        (folder / "tows").write_text(contents, encoding="utf-8")
    else:
        pyarrow.parquet.write_table(pa.table(contents), folder / "tows")
    con = load(folder, {"table": "effort", "path": "tows"} | keys)
    kinds = [kind for (kind,) in con.sql("select kind from raw.warning").fetchall()]
    return con.sql(f"select {shown} from raw.effort order by source_line").fetchall(), kinds


def instants(zone, *moments):
    return {"start_time": pa.array(moments, pa.timestamp("ms", zone))}


@pytest.mark.parametrize(
    ("contents", "keys"),
    [
        (instants("UTC", SHOT), {}),
        (instants("America/Halifax", SHOT), {}),
        ("id,start_time\n1,2021-09-30T23:00:00.000Z\n", {}),
        ("id,start_time\n1,30/09/2021 7:30 PM -03:30\n", {}),
        ("id,start_time\n1,30.09.21 23:00 +0000\n", {"date_format": "%d.%m.%y %H:%M %z"}),
        ("day,time\n2021-09-30,2300Z\n", {"columns": {"start_time": ["day", "time"]}}),
    ],
)
def test_a_stated_zone_is_converted_to_the_fleets(tmp_path, contents, keys):
    assert read(tmp_path, contents, time_zone=NZ, **keys) == ([(datetime(2021, 10, 1, 12), 13)], [])


def test_without_the_fleets_zone_there_is_a_warning_unless_the_positions_agree(tmp_path):
    assert read(tmp_path, instants("UTC", SHOT, None) | {"event_id": [1, 2]}) == (
        [(datetime(2021, 9, 30, 23), 0), (None, None)],
        ["time_zone"],
    )
    assert read(tmp_path, instants(NZ, SHOT) | {"start_longitude": [-177]}) == ([(datetime(2021, 10, 1, 12), 13)], [])
    assert read(tmp_path, instants(NZ, SHOT) | {"start_longitude": [20]})[1] == ["time_zone"]
    assert read(tmp_path, instants("UTC", SHOT), time_zone="ignore") == ([(datetime(2021, 9, 30, 23), None)], [])


def test_each_end_keeps_its_offset_and_a_time_with_none_is_left(tmp_path):
    text = "start_time,end_time\n2021-03-28T01:30+01:00,2021-03-28T03:30+02\n2021-03-28 01:30,2021-03-28\n"
    found, _ = read(tmp_path, text, "hour(start_time), start_utc_offset_h, end_utc_offset_h", time_zone="Europe/Oslo")
    assert found == [(1, 1, 2), (1, None, None)]


def test_midnights_are_dates_unless_the_file_has_other_times(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "BATCH_ROWS", 1)
    midnight, keys = datetime(2021, 10, 1, tzinfo=UTC), {"time_zone": "America/Halifax"}
    assert read(tmp_path, instants("UTC", midnight), **keys) == ([(datetime(2021, 10, 1), None)], [])
    assert read(tmp_path, instants("UTC", midnight, SHOT), **keys)[0][0] == (datetime(2021, 9, 30, 21), -3)


def test_the_projects_zone_serves_each_source_that_has_none():
    sources = [{"table": "effort", "path": "a"}, {"table": "effort", "path": "b", "time_zone": "ignore"}]
    settings = validated(Settings, {"time_zone": NZ, "source": sources})
    assert [source.time_zone for source in settings.source] == [NZ, "ignore"]
    with pytest.raises(SettingsError, match=NZ):
        validated(Settings, {"time_zone": "Pacific/Aukland"})


def test_a_count_of_days_that_could_be_rs_draws_a_warning_until_its_start_is_given(tmp_path):
    text = "id,start_time\n1,18994\n"
    assert read(tmp_path, text, "start_time") == ([(datetime(1952, 1, 1),)], ["day_counts"])
    assert read(tmp_path, text + "2,1995\n", "start_time", date_format="days since 1970-01-01") == (
        [(datetime(2022, 1, 2),), (datetime(1975, 6, 19),)],
        [],
    )
    assert read(tmp_path, "id,start_time\n1,44563\n", "start_time") == ([(datetime(2022, 1, 2),)], [])
    with pytest.raises(SettingsError, match="days since 1970-01-01"):
        read(tmp_path, text, date_format="days since 1970")


@pytest.mark.parametrize(
    ("contents", "keys", "expected"),
    [
        ("id,start_time\n1,04.03.2001-05:30\n", {"date_format": "%d.%m.%Y-%H:%M"}, datetime(2001, 3, 4, 5, 30)),
        ("D,T\n2020-09-30T00:00:00Z,1530\n", {"columns": {"start_time": ["D", "T"]}}, datetime(2020, 9, 30, 15, 30)),
        ("start_time,end_time\n2020-01-01T00:00:00Z,2020-01-01T18:00:00Z\n", {}, datetime(2020, 1, 1)),
    ],
)
def test_a_time_that_states_no_zone_of_its_own_is_not_moved(tmp_path, contents, keys, expected):
    assert read(tmp_path, contents, "start_time", time_zone="America/Halifax", **keys)[0] == [(expected,)]


def test_sixteen_bytes_that_spell_a_name_are_no_uuid(tmp_path):
    columns = {"fishing_year": [2001], "vessel_id": pa.array([b"SIMULATED BOAT 1"], pa.binary(16))}
    assert read(tmp_path, columns, "vessel_id")[0] == [("SIMULATED BOAT 1",)]
