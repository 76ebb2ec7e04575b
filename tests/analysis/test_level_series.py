"""Levels and periods as series: compared, fitted, reported and exported. All data are simulated."""

import io
import json

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.pipeline.plan import Plan
from analysis.report.sections.contents import Contents
from benchmarks.longline import longline
from cpue import CpueError, Project
from tests.support import blank_figures, copy_of, cpue, edit, frame, rows, set_report
from warehouse.paths import ProjectPaths

pytestmark = pytest.mark.slow  # it builds a warehouse of its own

SETTINGS = """\
fishing_year_start_month = 10

[[source]]
table = "effort"
path = "sets.csv"
catch_columns = { YFT = "catch_kg" }
covariates = { boss = { column = "boss", type = "category" } }

[[source]]
table = "index"
path = "index.csv"

[[source]]
table = "annual_catch"
path = "catches.csv"

[grooming]
enabled = false

[fishery.tuna]
species = "YFT"

[comparison.northern]
cpue = "regions:north"
reference = "trawl"

[comparison.thin]
cpue = "bosses:O'Brien"
reference = "trawl"
shift_years = { "bosses:O'Brien" = 1 }

[comparison.early]
cpue = "bosses:O'Brien"
reference = ["bosses", "bosses:Zelda"]
years = [2011, 2016]

[comparison.misspelt]
cpue = "bosses:O'Brian"
reference = "trawl"

[production.whole]
stock = "YFT1"
index = ["bosses:O'Brien", "trawl"]
method = "state-space"

[production.part]
stock = "YFT1"
index = ["bosses:O'Brien", "regions:south"]
exclude_years = [2017]

[catchability.checked]
series = "whole"

[model.regions]
fishery = "tuna"
per = "hooks"
by = "stat_area"
period = "quarter"
terms = ["vessel_id"]

[model.bosses]
fishery = "tuna"
per = "hooks"
by = "boss"
diagnostics = false

[model.halves]
fishery = "tuna"
per = "hooks"
period = "half"
diagnostics = false

[model.delta]
fishery = "tuna"
family = "delta-lognormal"
per = "hooks"
terms = ["vessel_id"]
at = { vessel_id = "V7" }
diagnostics = false
"""
TRAWL = [9.0, 8.4, 7.0, 7.1, 6.0, 5.2, 5.1, 4.4]
OTHERS = """\
given,2011,2,0.3,1,4
given,2012,2,,,
bad,2011,2,,-1,5
bad,2012,2,,3,5
bad,2013,2,,1,
halves:old,2011,2,0.1,,
"""


@pytest.fixture(scope="module")
def tuna(built):
    def make(folder):
        sets = longline(1, "delta-lognormal", 4000).sets.rename(columns={"region": "stat_area"})
        # O'Brien has two vessels in 2017, and the south is fished in only one quarter of 2013.
        is_his = (sets.index % 3 == 0) & ((sets.fishing_year != 2017) | sets.vessel_id.isin(["V7", "V8"]))
        sets["boss"] = np.where(is_his, "O'Brien", "Zelda")
        sets = sets[(sets.stat_area != "south") | (sets.fishing_year != 2013) | (sets.month < 4)]
        sets.to_csv(folder / "sets.csv", index=False)
        trawl = "".join(f"trawl,{year},{v},,{v / 1.5},{v * 1.5}\n" for year, v in enumerate(TRAWL, 2011))
        (folder / "index.csv").write_text(f"series,year,value,cv,lwr,upr\n{trawl}{OTHERS}")
        catches = pd.DataFrame({"stock": "YFT1", "year": range(2011, 2019), "catch_t": 100})
        catches.to_csv(folder / "catches.csv", index=False)
        (folder / "cpue.toml").write_text(SETTINGS)
        with blank_figures():
            (folder / "said.txt").write_text(cpue(folder, "run", expect=2).err, encoding="utf-8")

    return built("tuna", make)


@pytest.fixture(scope="module")
def project(tuna, tmp_path_factory):
    """A copy for exports to be written in."""
    return copy_of(tuna, tmp_path_factory.mktemp("levels"))


def stored(project, table, model, level=None):
    found = frame(project, f"from results.{table} where analysis = ?", model)
    return (found[found.level == level] if level else found).reset_index(drop=True)


def kinds(project, analysis):
    return {kind for (kind,) in rows(project, "select kind from results.finding where analysis = ?", analysis)}


def export(project, name, format, *more, expect=0):
    return cpue(project, "export", name, "--format", format, *more, expect=expect)


def as_csv(project, name, *more):
    return pd.read_csv(io.StringIO(export(project, name, "csv", *more).out))


def test_a_level_is_fitted_first_and_then_compared_and_used_in_production(tuna):
    statuses = dict(rows(tuna, "select analysis, status from results.analysis_status where status <> 'current'"))
    assert statuses == {"misspelt": "failed"}
    north, south = (stored(tuna, "level_index", "regions", level) for level in ("north", "south"))
    np.testing.assert_allclose(stored(tuna, "shape_point", "northern").cpue, north.value / north.value.mean())
    fitted = stored(tuna, "production_fit", "part").query("series == 'regions:south'")
    np.testing.assert_allclose(
        fitted[["observed", "sampling_cv"]], south.query("fishing_year != 2017")[["value", "cv"]]
    )
    assert "filled_level" in kinds(tuna, "part") - kinds(tuna, "northern")
    assert "shared_records" in kinds(tuna, "early") - kinds(tuna, "part")
    checks = stored(tuna, "trust_check", "regions").set_index("check_name").value
    assert checks.survey_agreement == pytest.approx(np.corrcoef(np.log(north.value), np.log(TRAWL))[0, 1])


def test_a_level_goes_stale_with_its_model(tuna, tmp_path):
    project = copy_of(tuna, tmp_path)
    assert Plan.read(ProjectPaths.at(project)).with_needs(["northern"]) == ["regions", "northern"]
    edit(project / "cpue.toml", 'period = "quarter"', 'period = "month"')
    states = {row["analysis"]: row["state"] for row in Project(project).status().analyses}
    assert (states["northern"], states["part"], states["thin"]) == ("stale", "stale", "current")
    assert "regions is exported as it was last fitted" in export(project, "regions:north", "csv").err
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update results.analysis_status set status = 'stale' where analysis in ('regions', 'halves')")
        con.execute("insert into raw.index (series, year, value) values ('bosses:Zelda', 1990, 1)")
    assert "regions is stale" in export(project, "regions", "csv", "--level", "north", expect=2).err
    assert len(as_csv(project, "halves:old")) == 1  # a loaded series, whatever its name
    assert "both a level of bosses and another series" in export(project, "bosses:Zelda", "csv", expect=2).err


def test_the_report_names_no_person_and_gives_no_thin_year(tuna):
    files = [tuna / "output/report.html", *(tuna / "output/tables").iterdir()]
    text = "".join(path.name + path.read_text(encoding="utf-8") for path in files)
    assert not any(name in text for name in ("Brien", "Brian", "Zelda"))
    assert "regions:north" in text

    def table(name):
        return pd.read_csv(tuna / f"output/tables/{name}.csv")

    assert not (tuna / "output/tables/thin_shape_point.csv").exists()
    assert set(table("early_shape_point").cpue_series) == {"bosses:#2"}
    assert table("whole_production_fit").groupby("series")["observed"].count().to_dict() == {"bosses:#2": 0, "trawl": 8}
    assert table("checked_cv_recommendation").groupby("series").residual.count()["whole/bosses:#2"] == 0
    shown = table("part_production_fit").query("series == 'bosses:#2'")
    whole = stored(tuna, "production_fit", "part").loc[shown.index]
    assert np.log(shown.observed).mean() == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(shown.observed / shown.q, whole.observed / whole.q)


def test_the_report_says_what_it_withholds_and_can_still_draw(tuna, tmp_path):
    with duckdb.connect(copy_of(tuna, tmp_path) / "warehouse.duckdb") as con:
        analyses = {each.name: each for each in Contents(con).analyses}
        years = {n: f.years for n, each in analyses.items() for f in each.findings if f.kind == "level_withheld"}
        assert years == {"thin": [2017], "whole": [2017], "checked": [2017]}
        assert "Brien" not in json.dumps(analyses["thin"].settings)
        for chart in analyses["whole"].charts:
            if chart.name in ("biomass", "residuals", "hindcast"):
                assert chart.figure().axes
        set_report(con, confidential=False)
        thin = next(each for each in Contents(con).analyses if each.name == "thin")
        assert thin.charts
        assert "bosses:O'Brien" in json.dumps(thin.settings)


def test_periods_reach_stock_synthesis_and_spict_at_their_times(project):
    north = stored(project, "split_index", "regions", "north")
    done = export(project, "regions", "ss3", "--level", "north", "--vessel-cv", "--process-error", "0.1")
    months = north.period.map({1: 2.5, 2: 5.5, 3: 8.5, 4: 11.5})
    error = np.sqrt(np.log(1.01 + north.vessel_cv**2))
    expected = np.c_[north.fishing_year, months, np.ones(len(north)), north.value, error]
    np.testing.assert_allclose(np.loadtxt(done.out.splitlines())[:-1], expected)
    assert "season or subseason" in done.err
    assert "equal" not in done.err
    halves = stored(project, "split_index", "halves")
    spict = pd.read_csv(io.StringIO(export(project, "halves", "spict").out))
    np.testing.assert_allclose(spict.timeI, halves.fishing_year + halves.period.map({1: 0.25, 2: 0.75}))
    np.testing.assert_allclose(spict.obsI, halves.value)


def test_casal2_has_an_observation_for_each_period(project):
    south = stored(project, "split_index", "regions", "south")
    blocks = export(project, "regions:south", "casal2", "--scale", "rate").out.split("@catchability")[1:]
    assert "October to December" in blocks[0]
    assert "July to September" in blocks[3]
    for block, (period, own) in zip(blocks, south.groupby("period"), strict=True):
        assert f"@observation regions_south_quarter_{period}\n" in block
        assert f"time_step TIME_STEP_QUARTER_{period}\n" in block
        assert "kg per hook" in block
        table = block.split("table obs\n")[1].split("end_table")[0]
        np.testing.assert_allclose(np.loadtxt(table.splitlines()), own[["fishing_year", "rate", "cv"]])


def test_the_yearly_series_is_written_where_periods_cannot_be_or_are_not_wanted(project):
    south = stored(project, "level_index", "regions", "south")
    done = export(project, "regions:south", "jabba")
    assert "one value a year" in done.err
    assert "filled from main effects" in done.err
    np.testing.assert_allclose(pd.read_csv(io.StringIO(done.out), nrows=8).regions_south, south.value)
    yearly = as_csv(project, "regions", "--level", "south", "--yearly", "--vessel-cv")
    np.testing.assert_allclose(yearly[["value", "cv"]], south[["value", "vessel_cv"]])
    advised = as_csv(project, "regions", "--level", "south", "--yearly", "--advised-cv")
    np.testing.assert_allclose(advised.cv, south.advised_cv)
    by_period = frame(project, "from results.split_index where analysis = 'regions' and level = 'south'")
    advised = as_csv(project, "regions", "--level", "south", "--advised-cv")
    np.testing.assert_allclose(advised.cv, by_period.sort_values(["fishing_year", "period"]).advised_cv)
    np.testing.assert_allclose(as_csv(project, "regions").value, stored(project, "cpue_index", "regions").value)


def test_csv_has_level_and_period_beside_a_survey(project):
    (text,) = (
        Project(project).export(["regions", "trawl"], "csv", level=["north", "south"], years=[2013, 2013]).values()
    )
    table = pd.read_csv(io.StringIO(text))
    assert table.level.fillna("").tolist() == [*["north"] * 4, "south", ""]
    assert table.period.fillna(0).tolist() == [1, 2, 3, 4, 2, 0]
    assert list(as_csv(project, "delta")) == ["series", "kind", "species", "age", "year", "value", "cv", "log_se"]
    assert "fewer than 3 vessels" in export(project, "bosses:O'Brien", "csv").err
    assert "fewer than 3 vessels" not in export(project, "bosses:O'Brien", "csv", "--exclude-years", "2017").err


def test_scales_are_over_the_years_written_and_keep_the_cvs(project):
    plain, mean, geometric = (
        as_csv(project, "halves", "--years", "2012", "2015", *scale)
        for scale in ([], ["--scale", "mean"], ["--scale", "geometric"])
    )
    np.testing.assert_allclose(mean.value, plain.value / plain.value.mean())
    np.testing.assert_allclose(geometric.value, plain.value / plain.value.prod() ** (1 / 8))
    assert plain.cv.equals(mean.cv)
    assert export(project, "delta", "csv", "--scale", "geometric").out == export(project, "delta", "csv").out


def test_a_delta_model_at_stated_values_keeps_the_shape_of_its_index(project):
    index, table = stored(project, "cpue_index", "delta"), as_csv(project, "delta", "--scale", "rate")
    assert np.ptp(np.log(index.rate / index.value)) > 1e-4
    np.testing.assert_allclose(table.value, index.value * index.rate.prod() ** (1 / 8))
    assert set(table.unit) == {"kg per hook"}
    assert as_csv(project, "delta", "--scale", "rate", "--years", "2011", "2012").value.equals(table.value[:2])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("regions", {"level": "nrth"}, "no such level. Did you mean 'north'"),
        ("delta", {"level": "north"}, "--level is for a model with `by`"),
        ("delta:north", {}, "not fitted with `by`"),
        ("trawl", {"scale": "rate"}, "loaded series, so has no rate"),
        ("delta", {"scale": "means"}, "Did you mean 'mean'"),
        ("halves", {"month": 7}, "same time"),
    ],
)
def test_what_cannot_be_exported_is_explained(project, name, options, expected):
    with pytest.raises(CpueError, match=expected):
        Project(project).export(name, "ss3", **options)


def test_a_loaded_interval_gives_the_cv_and_a_bad_one_is_named(tuna):
    cvs = frame(tuna, "from marts.abundance_index where origin = 'loaded' order by year").groupby("series").cv
    log_se = np.sqrt(np.log1p(cvs.get_group("trawl") ** 2))
    np.testing.assert_allclose(np.exp(1.96 * log_se), 1.5)
    np.testing.assert_array_equal(cvs.get_group("given"), [0.3, np.nan])
    assert cvs.get_group("bad").isna().all()
    said = (tuna / "said.txt").read_text(encoding="utf-8").splitlines()
    assert [line.split()[1] for line in said if line.split()[:1] == ["index.csv"]] == ["12", "13", "14"]
