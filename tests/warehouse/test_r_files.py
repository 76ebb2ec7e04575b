"""R itself wrote the samples: see r_files/make.R."""

import bz2
import gzip
import lzma
import random
import struct
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest

from tests.support import load
from warehouse.errors import SourceError
from warehouse.load.files import FoundFile
from warehouse.load.formats import limits, r_columns
from warehouse.load.formats.cells import as_text
from warehouse.load.formats.reader import read_cells
from warehouse.settings.layout import Layout

SAMPLES = Path(__file__).parent / "r_files"
TOWS = (SAMPLES / "tows.rds").read_bytes()
WORKSPACE = gzip.decompress((SAMPLES / "workspace.RData").read_bytes())


def read(folder, data, wanted=(), **layout):
    (folder / "saved").write_bytes(data)
    cells = read_cells(FoundFile(folder / "saved", "saved", ""), Layout(path="saved", **layout), "effort", wanted)
    (batch,) = cells.batches()
    columns = zip(cells.header, batch.columns, strict=True)
    return {name: as_text(column).to_pylist() for name, column in columns}, cells.notes


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_each_type_of_column_reads_as_r_shows_it(tmp_path, pack):
    columns, notes = read(tmp_path, pack(TOWS), {"starttime", "durationh.mins"})
    assert not notes
    assert columns == {
        "event_id": ["100000", "201603008001", "3"],
        "vessel_id": ["Māui", "Crème", ""],
        "start_time": ["1995-01-01 05:30:00", "1995-07-01 23:45:00", ""],
        "day": ["1969-12-31", "", "1995-04-03"],
        "method": ["MW", "", "BT"],
        "duration_h": ["4:10:00", "", "100:00:00"],
        "duration_h.mins": ["250", "", "6000"],
        "shot": ["5:30:00", "", "0:00:00"],
        "valid": ["TRUE", "", "FALSE"],
        "hooks": ["1200", "", "-1"],
        "total_catch_kg": ["1.234", "", ""],
        "tow": ["1", "2", "3"],
        "sorted": ["1", "2", "3.5"],
        "trip_id": ["100000", "", "2.5"],
        "hauled": ["1995-01-01 09:40:00", "", "1995-04-03 00:00:00"],
        "notes": ["<unreadable type: R list or matrix>"] * 3,
    }


def test_values_reach_the_warehouse_unchanged(tmp_path):
    effort = {"table": "effort", "path": str(SAMPLES / "tows.rds"), "keep": {"valid": True}}
    catch = {"table": "catch", "path": str(SAMPLES / "workspace.RData"), "columns": {"catch_count": "note"}}
    con = load(tmp_path, effort, catch)
    assert con.execute("select event_id, start_time, duration_h, total_catch_kg from raw.effort").fetchall() == [
        ("100000", datetime(1995, 1, 1, 5, 30), pytest.approx(250 / 60), 1.234)
    ]
    assert con.execute("select event_id, catch_kg, catch_count, source_line from raw.catch").fetchall() == [
        ("100000", 1.234, 1.5, 1),
        ("3", 20, 1.5, 2),
    ]


def test_a_data_frame_is_chosen_by_its_headers_or_by_name(tmp_path):
    with pytest.raises(SourceError, match=r"by_year\$y1995, by_year\[\[2\]\] could each be"):
        read(tmp_path, WORKSPACE, {"vesselid", "lengthm"})
    assert read(tmp_path, WORKSPACE, sheet="by_year[[2]]")[0] == {"vessel_id": ["B"], "length_m": ["30"]}
    with pytest.raises(SourceError, match="Did you mean 'catches'"):
        read(tmp_path, WORKSPACE, sheet="catch")


def test_what_the_file_does_not_say_is_noted(tmp_path):
    columns, (zone, encoding, others) = read(tmp_path, WORKSPACE, {"starttime"})
    assert "catches" in str(others)
    assert columns == {"start_time": [str(datetime.fromtimestamp(0))], "vessel_id": ["Crème"]}
    assert (zone.kind, encoding.kind) == ("time_zone", "guessed_encoding")
    assert read(tmp_path, WORKSPACE, {"starttime"}, encoding="cp1250")[0]["vessel_id"] == ["Crčme"]


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def symbol(name):
    return integers(1, 9, len(name)) + name


NULL, VECTOR = integers(254), integers(13, 1, 7)
FUNCTION = integers(3) + NULL  # with no arguments; its body follows


def vector(values, **attributes):
    """Numbers, texts, or a list of what is already serialised."""
    if isinstance(values[0], str):
        type, body = 16, b"".join(integers(9, len(text)) + text.encode() for text in values)
    elif isinstance(values[0], bytes):
        type, body = 19, b"".join(values)
    else:
        type, body = 14, struct.pack(f">{len(values)}d", *values)
    tagged = [integers(0x402) + symbol(name.rstrip("_").encode()) + value for name, value in attributes.items()]
    return integers(type | 0x200 * bool(tagged), len(values)) + body + b"".join(tagged) + NULL * bool(tagged)


def saved_frame(path, **columns):
    frame = vector(list(columns.values()), names=vector(list(columns)), class_=vector(["data.frame"]))
    path.write_bytes(b"X\n" + integers(2, 0, 0) + frame)


def loaded(folder, columns, sql, **keys):
    """The rows that `sql` selects once a data frame is loaded, and the kinds of its warnings."""
    saved_frame(folder / "saved", **columns)
    con = load(folder, {"table": "effort", "path": "saved"} | keys)
    return con.sql(sql).fetchall(), [kind for (kind,) in con.sql("select kind from raw.warning").fetchall()]


def in_unit(value, above, below=None):
    parts = {"numerator": vector([above]), "denominator": vector([below]) if below else integers(16, 0)}
    return vector([value], units=vector(list(parts.values()), names=vector(list(parts))), class_=vector(["units"]))


def test_bare_counts_of_days_start_from_1970_unless_they_are_a_spreadsheets(tmp_path):
    sql = "select start_time::date::text from raw.effort"
    found = loaded(tmp_path, {"start_time": vector([18994, 9000])}, sql)
    assert found == ([("2022-01-02",), ("1994-08-23",)], ["day_counts"])
    assert loaded(tmp_path, {"start_time": vector([44563])}, sql) == ([("2022-01-02",)], [])


def test_stated_units_are_converted_or_named(tmp_path):
    saved_frame(tmp_path / "trips", trip=vector([1]), bottom_depth_m=in_unit(100, "fathoms"))
    columns = {"trip": vector([1]), "fishing_year": vector([2001]), "hake": in_unit(100, "lb")}
    columns |= {"speed_kn": in_unit(1.852, "km", "h"), "net_length_m": in_unit(30, "chain")}
    sql = "select catch_kg, bottom_depth_m, speed_kn, net_length_m from raw.effort, raw.catch"
    keys = {"catch_columns": {"HAK": "hake"}, "join": {"path": "trips", "on": "trip"}}
    assert loaded(tmp_path, columns, sql, **keys) == ([pytest.approx((45.359237, 182.88, 1, 30))], ["unconverted_unit"])
    given = loaded(tmp_path, columns, sql, units={"catch_kg": "lb", "net_length_m": 20}, **keys)
    assert given == ([pytest.approx((45.359237, 182.88, 1, 600))], [])
    assert loaded(tmp_path, columns, sql, units={"HAK": "t", "net_length_m": 20}, **keys)[1] == ["suspect_unit"]


def test_values_that_haven_declares_missing_are_unknown(tmp_path):
    (tagged,) = struct.unpack(">d", bytes.fromhex("7ff80061000007a2"))  # Stata's .a
    columns = {
        "fishing_year": vector([2001] * 4),
        "vessel_id": vector(["A", "X", "A", "A"], na_values=vector(["X"])),
        "hake": vector([5, 998, 9001, tagged], na_values=vector([998]), na_range=vector([9000, 9999])),
    }
    sql = "select vessel_id, catch_kg from raw.effort join raw.catch using (event_id) order by event_id"
    found, _ = loaded(tmp_path, columns, sql, catch_columns={"HAK": "hake"})
    assert found == [("A", 5), (None, None), ("A", None), ("A", None)]


def test_a_list_is_an_id_only_if_it_has_one_value_a_row(tmp_path):
    columns, sql = {"fishing_year": vector([2001, 2002])}, "select vessel_id from raw.effort"
    single, several = (vector([vector(["A"]), vector(second)]) for second in (["B"], ["B", "C"]))
    assert loaded(tmp_path, columns | {"vessel_id": single}, sql)[0] == [("A",), ("B",)]
    with pytest.raises(SourceError, match="'vessel_id' is of a type that cannot be read"):
        loaded(tmp_path, columns | {"vessel_id": several}, sql)


def test_a_columns_zone_gives_its_offsets(tmp_path):
    con = load(tmp_path, {"table": "effort", "path": str(SAMPLES / "tows.rds"), "columns": {"end_time": "hauled"}})
    offsets = con.sql("select start_utc_offset_h, end_utc_offset_h from raw.effort").fetchall()
    assert offsets == [(13, 0), (12, None), (None, 0)]


def test_a_time_before_1970_is_read_where_the_system_refuses_it(tmp_path, monkeypatch):
    class OnWindows(datetime):
        def astimezone(self):
            if self.year < 1970:
                raise OSError
            return super().astimezone(timezone(timedelta(hours=12)))

    monkeypatch.setattr(r_columns, "EPOCH", OnWindows(1970, 1, 1, tzinfo=UTC))
    columns = {"start_time": vector([-86_400], class_=vector(["POSIXct"]))}
    assert loaded(tmp_path, columns, "select start_time from raw.effort")[0] == [(datetime(1969, 12, 31, 12),)]


def byte_code(*constants):
    return integers(21, 1) + VECTOR + integers(len(constants)) + b"".join(constants)


@pytest.mark.parametrize(
    "others",
    [
        [VECTOR] * 3000,
        [integers(252), integers(250), integers(23), integers(248, 0, 1, 9, 1) + b"p"],
        [FUNCTION + byte_code(integers(3) + FUNCTION + byte_code())],  # as an lme4 fit has
        [FUNCTION + byte_code(integers(244, 0, 239) + NULL + NULL + (integers(0) + NULL) * 2, integers(243, 0))],
        [FUNCTION + byte_code((integers(2) + NULL + integers(0) + VECTOR) * 3000 + integers(0) + NULL)],
    ],
    ids=["thousands", "rare types", "function in byte code", "attributes in byte code", "long call in byte code"],
)
def test_a_data_frame_is_found_whatever_else_the_workspace_holds(tmp_path, others):
    """The other objects are laid out as R's serialize.c does. They follow the table, whose references then hold."""
    more = b"".join(integers(0x402) + symbol(b"x%d" % i) + other for i, other in enumerate(others))
    assert read(tmp_path, WORKSPACE[:-4] + more + NULL, sheet="catches")[0]["catch_kg"] == ["1.234", "20"]


def test_files_past_the_limits_or_damaged_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 10**5)
    start, sequence = b"X\n" + struct.pack(">3i", 2, 0, 0), struct.pack(">3d", 3, 1, 1)
    for data, expected in (
        (bz2.compress(TOWS + bytes(10**6)), "unpacks to more than"),
        (TOWS.replace(sequence, struct.pack(">3d", 2e9, 1, 1)), "a column of 2,000,000,000 rows"),
        (TOWS.replace(sequence, struct.pack(">3d", 1e7, 1, 1)), "unpacks to more than"),
        (start + struct.pack(">2i", 19, 1) * 5000, "nested too deeply"),
        (start + struct.pack(">2i", 14, 2**30), "cut short"),
        (gzip.compress(TOWS)[:-40], "cut short"),
        (start + struct.pack(">2id", 14, 1, 1.5), "no data frame"),
        (b"RDA3\nA\n3\n262658\n197888\n", "without ascii = TRUE"),
    ):
        with pytest.raises(SourceError, match=expected):
            read(tmp_path, data)
    monkeypatch.setattr(limits, "R_OBJECTS", 20)
    with pytest.raises(SourceError, match="20 R objects"):
        read(tmp_path, TOWS)


def test_a_damaged_file_never_crashes_the_reader(tmp_path):
    chance = random.Random(1)
    for _ in range(300):
        data = bytearray(TOWS)
        data[chance.randrange(7, len(data))] = chance.choice([0, 1, 2, 13, 14, 16, 19, 127, 254, 255])
        with suppress(SourceError):
            columns, _ = read(tmp_path, data)
            assert len({len(cells) for cells in columns.values()}) <= 1
