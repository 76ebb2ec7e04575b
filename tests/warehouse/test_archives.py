import gc
import gzip
import io
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.support import load
from warehouse.errors import SettingsError, SourceError
from warehouse.load import inventory
from warehouse.load.formats import limits
from warehouse.load.inventory import source_files
from warehouse.paths import ProjectPaths
from warehouse.settings.source import Source

CATCH = "event_id,species,catch_kg\n1,HAK,5\n"


def tows(event, extra=""):
    return f"event_id,vessel_id,start_time{extra}\n{event},V,1995-04-03{extra}\n"


def pack(folder, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(folder / "data.zip", "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return folder / "data.zip"


def loaded(folder, path="data.zip", table="effort", **more):
    con = load(folder, {"table": table, "path": path, **more})
    return [name for (name,) in con.execute(f"select distinct source_file from raw.{table} order by 1").fetchall()]


def test_a_bare_archive_gives_each_table_all_of_its_like_members(tmp_path, capsys):
    others = {"catch.csv": CATCH, "__MACOSX/._tows.csv": b"\0\5", "README.txt": tows(9), "map.shp": bytes(range(99))}
    pack(tmp_path, {"d/north.csv": tows(1), "d/south.csv": tows(2, ",note"), **others})
    assert loaded(tmp_path) == ["data.zip/d/north.csv", "data.zip/d/south.csv"]
    assert "no source reads: README.txt, catch.csv, map.shp" in capsys.readouterr().err
    assert loaded(tmp_path, table="catch") == ["data.zip/catch.csv"]


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("tows_1996.csv", "Tow,Boat,Day\n2,V,1996-04-03\n", "data.zip/tows_1996.csv: line 1 has no column"),
        ("later.csv", bytes(range(99)), "data.zip/later.csv: this is not a text file"),
        ("sets.csv", tows(2, ",a,b,c,d"), "could each be the effort table"),
    ],
)
def test_a_member_that_might_belong_is_never_passed_over(tmp_path, name, data, expected):
    pack(tmp_path, {"tows_1995.csv": tows(1), name: data})
    with pytest.raises(SourceError, match=expected):
        loaded(tmp_path)


def test_a_member_named_like_a_licence_is_judged_by_its_contents(tmp_path, capsys):
    pack(tmp_path, {"charter.txt": tows(1), "licensed.txt": tows(2), "LICENSE-CC.txt": bytes(range(99))})
    assert loaded(tmp_path) == ["data.zip/charter.txt", "data.zip/licensed.txt"]
    assert "LICENSE-CC.txt" in capsys.readouterr().err
    assert loaded(tmp_path, "data.zip/c*") == ["data.zip/charter.txt"]
    assert "licensed.txt" in capsys.readouterr().err


def test_named_members_may_be_of_any_format(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in tows(2).split():
        book.active.append(line.split(","))
    book.save(saved)
    members = {
        "d/tows_1.csv.gz": gzip.compress(tows(1).encode()),
        "d/tows_2.xlsx": saved.getvalue(),
        "d/tows_3.rds": (Path(__file__).parent / "r_files/tows.rds").read_bytes(),
    }
    pack(tmp_path, members | {"d/old/tows_1.csv": tows(4), "d/trips.csv": "vessel_id,hooks\nV,7\n"})
    assert loaded(tmp_path, "data.zip/d/tows_*") == [f"data.zip/{name}" for name in members]
    assert loaded(tmp_path, "*.zip\\*.xlsx") == ["data.zip/d/tows_2.xlsx"]
    assert loaded(tmp_path, "data.zip/d/**/tows_*.csv") == ["data.zip/d/old/tows_1.csv"]
    join = {"path": "data.zip/trips.csv", "on": "vessel_id"}
    con = load(tmp_path, {"table": "effort", "path": "data.zip/d/tows_2.xlsx", "join": join})
    assert con.execute("select hooks from raw.effort").fetchall() == [(7,)]
    with pytest.raises(SourceError, match=r"nothing in it matches 'sets.csv'. Its files are: d/old"):
        loaded(tmp_path, "data.zip/sets.csv")


def test_names_are_not_paths_and_no_copy_is_left(tmp_path, monkeypatch):
    project, temporary = tmp_path / "project", tmp_path / "temporary"
    project.mkdir()
    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    archive = pack(project, {"../../up.csv": tows(1), str(tmp_path / "absolute.csv"): tows(2)})
    assert len(loaded(project)) == 2
    gc.collect()
    assert set(tmp_path.rglob("*")) == {project, temporary, archive}


def test_faulty_archives_get_plain_errors(tmp_path, monkeypatch):
    def refused(expected):
        with pytest.raises(SourceError, match=f"^data.zip.*{expected}"):
            loaded(tmp_path)

    archive = pack(tmp_path, {"tows.csv": tows(1)}, zipfile.ZIP_STORED)
    sound = archive.read_bytes()
    flags = sound.index(b"PK\x01\x02") + 8
    for data, expected in (
        (sound[:-30], "cut short or damaged"),
        (sound.replace(b"1995", b"1996"), "cut short or damaged"),
        (sound[:flags] + b"\1" + sound[flags + 1 :], "encrypted"),
    ):
        archive.write_bytes(data)
        refused(expected)
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 10**5)
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 2)
    for members, expected in (
        ({}, "holds no tables"),
        ({"inner.zip": sound}, "within another"),
        ({"tows.csv": bytes(10**6)}, "unpacks to more than"),
        (dict.fromkeys("abc", ""), "holds 3 files"),
        ({"d/tows.csv": tows(1), "d\\tows.csv": tows(2)}, "several files named"),
    ):
        pack(tmp_path, members)
        refused(expected)
    pack(tmp_path, {"tows.csv": tows(1)}, zipfile.ZIP_BZIP2)
    refused("usual method")


def test_a_changed_archive_is_seen_and_an_unchanged_one_stays_shut(tmp_path, monkeypatch):
    def inputs():
        return [
            file.fingerprint
            for file in source_files(ProjectPaths.at(tmp_path), [Source(table="effort", path="data.zip/tows_*.csv")])
        ]

    (tmp_path / "cpue.toml").touch()
    (tmp_path / ".cpue").mkdir()
    pack(tmp_path, {"tows_1.csv": tows(1), "catch.csv": CATCH})
    before, _ = inputs(), loaded(tmp_path)
    pack(tmp_path, {"tows_1.csv": tows(1), "tows_2.csv": tows(2), "catch.csv": CATCH})
    assert inputs() != before
    assert len(loaded(tmp_path)) == 2
    monkeypatch.setattr(inventory, "like_members", None)
    assert len(loaded(tmp_path)) == 2


def test_backslashes_divide_folders_unless_toml_has_eaten_them(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/tows.csv").write_text(tows(1))
    assert loaded(tmp_path, "data\\tows.csv") == loaded(tmp_path, ".\\data\\*.csv") == ["data/tows.csv"]
    with pytest.raises(SettingsError, match=r"\\t stands for a tab. Write the path with forward slashes"):
        loaded(tmp_path, "data\tows.csv")
