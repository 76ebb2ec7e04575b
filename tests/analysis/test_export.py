import io
import os

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.export.formats import FORMATS
from cpue import Project
from cpue.cli import EXPORT_FORMATS
from tests.support import copy_of, cpue, edit, frame, load
from warehouse.errors import CpueError


@pytest.fixture(scope="module")
def project(demo, tmp_path_factory):
    project = copy_of(demo, tmp_path_factory.mktemp("export"))
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("""
            insert into raw.index (series, year, age, value)
            values ('at age', 2000, 1, 0.1), ('at age', 2000, 3, 0),
                ('at age', 2002, 2, 1 / 3), ('no cv', 2000, null, 1);
            update results.analysis_status set status = 'stale', message = 'Changed.' where analysis = 'hake_mixed';
            delete from results.finding where analysis = 'hake_mixed';  -- as an earlier release stored it
            update results.run set warnings = 'A stored warning.' where analysis = 'hake_mixed';
            insert into raw.index (series, year, value, cv) values ('short', 2000, 1, 0.1), ('short', 2001, 2, 0.1),
                ('per cent', 2000, 1, 20), ('per cent', 2001, 2, 30);
            update results.cpue_index
            set cv = case fishing_year when 1995 then 'inf' when 1996 then 7e200 when 1997 then 'nan'
                when 1998 then 7e86 else cv end
            where analysis = 'hoki_lognormal'
        """)
    return project


@pytest.fixture(scope="module")
def index(project):
    return frame(project, "from results.cpue_index where analysis = 'hake_lognormal' order by fishing_year")


def export(project, format, *more, names=("hake_lognormal",)):
    return cpue(project, "export", *names, "--format", format, *more).out


def test_the_command_offers_every_format():
    assert tuple(FORMATS) == EXPORT_FORMATS


def test_casal2_and_casal_take_the_cv_with_process_error_apart(project, index):
    head, table = export(project, "casal2", "--process-error").split("table obs\n")
    np.testing.assert_allclose(np.loadtxt(table.splitlines()[:-1]), index[["fishing_year", "value", "cv"]])
    assert table.endswith("end_table\n")
    lines = head.splitlines()
    assert {"@observation hake_lognormal", "type biomass", "likelihood lognormal", "process_error 0.2"} <= set(lines)
    assert {"@catchability hake_lognormal_q", "catchability hake_lognormal_q"} <= set(lines)
    keys = dict(
        line.split(" ", 1) for line in export(project, "casal", "--process-error", "0.15", "--vessel-cv").splitlines()
    )
    assert keys["years"].split() == [str(year) for year in index.fishing_year]
    assert (float(keys["1995"]), float(keys["cv_1995"])) == pytest.approx((index.value[5], index.vessel_cv[5]))
    assert (keys["cv_process_error"], keys["dist"], keys["biomass"]) == ("0.15", "lognormal", "True")


def test_ss3_takes_the_log_scale_error(project, index):
    table = np.loadtxt(export(project, "ss3", "--fleet", "3").splitlines())
    np.testing.assert_allclose(
        table[:-1], index.assign(month=7, fleet=3)[["fishing_year", "month", "fleet", "value", "log_se"]]
    )
    assert table[-1].tolist() == [-9999, 0, 0, 0, 0]
    widened = np.loadtxt(export(project, "ss3", "--process-error").splitlines())[:-1, 4]
    np.testing.assert_allclose(widened, np.sqrt(np.log(1.04 + index.cv**2)))


def test_ss3_takes_a_surveys_own_month_of_the_fishing_year_unless_one_is_given(project):
    def months(*more):
        return np.loadtxt(export(project, "ss3", "--species", "HAK", *more, names=["summer"]).splitlines())[:-1, 1]

    dates = frame(project, "from marts.survey_year where survey = 'summer' order by year")
    middles = dates.first_date + (dates.last_date - dates.first_date) / 2
    since_october = (middles.dt.month - 10) % 12 + middles.dt.day / middles.dt.days_in_month
    np.testing.assert_allclose(months(), 1 + since_october, atol=0.1)
    assert set(months("--month", "7")) == {7}


def test_jabba_is_padded_and_spict_has_multipliers(project, index):
    export(project, "jabba", "--species", "hak", "--years", "1988", "2009", names=("hake_lognormal", "summer"))
    values, errors = (
        pd.read_csv(next((project / "output/exports").glob(f"*jabba_{part}.csv"))) for part in ("cpue", "se")
    )
    assert list(values) == list(errors) == ["year", "hake_lognormal", "summer"]
    np.testing.assert_allclose(errors.hake_lognormal, [np.nan, np.nan, *index.log_se])
    spict = pd.read_csv(io.StringIO(export(project, "spict")))
    np.testing.assert_allclose(spict, np.c_[index.fishing_year + 0.5, index.value, index.log_se / index.log_se.mean()])


def test_the_lowestoft_export_reads_back(project, tmp_path, capsys):
    (tmp_path / "a.dat").write_text(export(project, "lowestoft", names=("at age", "hake_lognormal")))
    assert (tmp_path / "a.dat").read_text().splitlines()[2:8] == [
        *("At age", "2000 2002", "1 1 0 1", "1 3"),
        *("1 0.1 NA 0.0", "1 NA NA NA"),
    ]
    columns = "select lower(series) s, year, age, value from {} where s in ('at age', 'hake_lognormal') order by all"
    back = (
        load(tmp_path, {"table": "index", "format": "lowestoft", "path": "a.dat"}).sql(columns.format("raw.index")).df()
    )
    pd.testing.assert_frame_equal(back, frame(project, columns.format("marts.abundance_index")), check_exact=True)
    assert "Warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "format", "expected"),
    [
        ("hake_lognorml", "csv", "Did you mean 'hake_lognormal'?"),
        ("hake_mixed", "csv", "hake_mixed is stale"),
        ("summer", "ss3", "Give --species"),
        ("at age", "ss3", "Give --age"),
        ("no cv", "casal", "has no c.v. above zero in 2000"),
        ("hake_lognormal", "jabba", "runs past them"),
    ],
)
def test_what_a_program_could_not_use_is_refused(project, name, format, expected):
    assert expected in cpue(project, "export", name, "--format", format, expect=2).err


@pytest.mark.parametrize("option", [("--month", "0.5"), ("--month", "13"), ("--month", "nan"), ("--fleet", "0")])
def test_ss3_refuses_a_month_or_fleet_that_it_cannot_have(project, option):
    assert option[0] in cpue(project, "export", "hake_lognormal", "--format", "ss3", *option, expect=2).err


def test_spict_pads_a_shorter_series_with_factors_of_one(project, index):
    table = pd.read_csv(io.StringIO(export(project, "spict", names=("short", "hake_lognormal"))))
    assert table.stdevfacI1.tolist() == [1] * len(index)
    assert table.obsI1.count() == table.timeI1.count() == 2


def test_a_models_warnings_and_changed_settings_reach_its_export(project):
    said = cpue(project, "export", "hake_mixed", "--format", "csv", "--allow-stale").err
    assert "Warning: hake_mixed: A stored warning." in said
    assert "Warning: hake_mixed is stale" in said
    edit(project / "cpue.toml", "[model.hake_lognormal]", "[model.hake_lognormal]\nbase_year = 1999")
    try:
        assert "Its settings" in cpue(project, "export", "hake_lognormal", "--format", "csv").err
    finally:
        edit(project / "cpue.toml", "\nbase_year = 1999", "")


def test_an_export_advises_a_cv_and_can_leave_out_a_year(project):
    plain = cpue(project, "export", "hake_lognormal", "--format", "csv", "--exclude-years", "1993")
    assert "Give an assessment the advised c.v." in plain.err
    assert "--advised-cv was not given" in plain.err
    assert ",1992," in plain.out
    assert ",1993," not in plain.out


def test_the_advised_cv_is_written_where_the_vessel_cv_is_lacking_and_for_an_older_fit(project, index, tmp_path):
    def written(done):
        keys = dict(line.split(" ", 1) for line in done.out.splitlines())
        return [float(keys[f"cv_{year}"]) for year in index.fishing_year]

    project, arguments = copy_of(project, tmp_path), ("export", "hake_lognormal", "--format", "casal", "--advised-cv")
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update results.cpue_index set vessel_cv = null where fishing_year = 1993")
    assert written(cpue(project, *arguments)) == pytest.approx(index.advised_cv.tolist())
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("alter table results.cpue_index drop column advised_cv; drop table results.shared_error")
    older = cpue(project, *arguments)
    assert written(older) == pytest.approx(index.vessel_cv.mask(index.fishing_year == 1993, index.cv).tolist())
    assert "fit it again" in older.err


def test_only_one_cv_can_be_asked_for(project):
    with pytest.raises(CpueError, match="not both"):
        Project(project).export("hake_lognormal", "csv", advised_cv=True, vessel_cv=True)


def cv_warnings(done):
    return [line for line in done.err.splitlines() if line.startswith("Warning") and "c.v." in line]


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_cvs_in_per_cent_are_flagged_in_every_format(project, format):
    (warning,) = cv_warnings(
        cpue(project, "export", "per cent", "short", "--format", format, "--years", "2000", "2001")
    )
    assert all(part in warning for part in ("per cent has", "2000, 2001", "cv = 0.01"))


def test_cvs_in_per_cent_are_kept_and_so_is_such_a_process_error(project):
    assert pd.read_csv(io.StringIO(export(project, "csv", names=["per cent"]))).cv.tolist() == [20, 30]
    assert "give 0.2" in cpue(project, "export", "short", "--format", "ss3", "--process-error", "20").err


@pytest.mark.parametrize("year", ["1995", "1996", "1997", "1998"])
def test_a_models_void_cv_is_refused_or_flagged(project, year):
    """Those years' c.v.s are infinite, too large to square, not a number, and merely absurd."""
    asked = ("export", "hoki_lognormal", "--years", year, year, "--format")
    (warning,) = cv_warnings(cpue(project, *asked, "csv"))
    said = cpue(project, *asked, "ss3", expect=0 if year == "1998" else 2).err
    assert all(f"in {year}" in text and "fewer terms" in text for text in (warning, said))


def test_a_failed_write_leaves_the_earlier_export_whole(project, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    export(project, "ss3")
    before = {path: path.read_bytes() for path in (project / "output/exports").iterdir()}
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space" in cpue(project, "export", "hake_lognormal", "--format", "ss3", "--fleet", "9", expect=2).err
    assert {path: path.read_bytes() for path in (project / "output/exports").iterdir()} == before
