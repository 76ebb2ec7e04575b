"""R itself wrote the samples: see r_files/make.R."""

import bz2
import gzip
import lzma
import random
import struct
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pytest

from tests.support import load
from warehouse.errors import SourceError
from warehouse.load.files import FoundFile
from warehouse.load.formats import limits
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
        "notes": ["<R list or matrix>"] * 3,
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
