import io

import duckdb
import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.pipeline.kinds import KINDS
from analysis.report.sections.survey_model import biomass_blocks
from analysis.report.sections.survey_subsets import subset_blocks
from analysis.series_findings import index_rows, survey_findings
from analysis.standardisation.settings import Model
from analysis.stored import Reader
from benchmarks.shape_groups import as_index, simulate_group
from tests.support import copy_of, cpue, edit, frame, no_report, rows
from warehouse import CpueError, Warehouse
from warehouse.build import dbt
from warehouse.checks.surveys import check_surveys
from warehouse.checks.weights import catch_warnings
from warehouse.settings import Settings
from warehouse.settings.section import validated
from warehouse.settings.variables import STATION_COLUMNS
from warehouse.store.results import mark_stale, standings

STATIONS = """\
trip_code station_no stratum distance speed dist_doors dist_wings gear_perf date_s
tan9106 1 0020 1 3.5 100 20 1 1991-12-29
tan9106 2 0020 .5 3.5 100 20 2 1992-01-02
tan9106 3 0020 2 3.5 100 20 NULL 1992-01-03
tan9106 4 0020 1 3.5 100 20 3 1992-01-03
tan9106 5 002A 1 3.5 100 20 1 1992-01-04
tan9106 6 0099 1 3.5 100 20 1 1992-01-04
tan9106 7 002A 1 3.5 NULL 20 1 1992-01-04
tan9212 1 0020 1 3.5 100 20 1 1993-01-02
tan9212 2 0020 1 3.5 100 20 1 1993-01-02
(9 rows)
"""
CATCHES = """\
trip_code station_no species weight
tan9106 1 HAK 10
tan9106 2 HAK .84
tan9106 4 HAK 999
tan9106 5 HAK 7
tan9106 6 HAK 999
tan9106 8 HAK 55
tan9212 1 LIN 3
tan9212 2 LIN NULL
tan9106 1 HAK 10
(9 rows)
"""
# Station 1 is fished every year, and only 2002 has door spreads. In `trips`, a catch's year is not its survey's.
BY_YEAR = {
    "station": """\
survey,trip_code,station_id,year,stratum,distance_nm,doorspread_m,wingspread_m,swept_area_km2,depth_m,latitude
yearly,,1,2001,A,,,,0.1,,
yearly,,2,2001,A,,,,0.1,,
yearly,,1,2002,A,,,,0.1,,
trips,T1,1,2001,A,,,,0.1,,
trips,T2,1,2002,A,,,,0.1,,
late doors,,1,2001,A,1,,20,,,
late doors,,1,2002,A,1,100,20,,,
bounds,,1,2001,,,,,0.1,200,-44
bounds,,2,2001,,,,,0.1,400,-44
bounds,,3,2001,,,,,0.1,399,-43
bounds,,4,2001,,,,,0.1,800,-44
bounds,,5,2001,,,,,0.1,,-44
bounds,,6,2001,deep,,,,0.1,250,-44
""",
    "catch": """\
survey,trip_code,station_id,year,species,catch_kg
yearly,,1,2001,COD,10
yearly,,1,2002,COD,30
yearly,,2,2002,COD,999
trips,T1,1,2000,COD,10
trips,T2,1,2001,COD,30
late doors,,1,2001,COD,1
late doors,,1,2002,COD,1
bounds,,1,2001,COD,1
""",
    "stratum": """\
survey,stratum,year,area_km2,min_depth_m,max_depth_m,south,north
yearly,A,,1000,,,,
yearly,A,2002,2000,,,,
trips,A,1990,1000,0,100,,
trips,B,1990,1000,0,100,,
late doors,A,,1000,,,,
bounds,south,,1000,200,400,-44,-43
bounds,north,,1000,200,400,-43,
bounds,deep,,1000,400,800,,
""",
}
LONG = """\
survey,year,station_id,stratum,area_km2,swept_area_km2,species,catch_kg
long,2001,1,A,1000,0.1,COD,10
long,2001,1,A,1000,0.1,LIN,10
long,2001,2,A,1000,0.1,,
long,2001,3,B,500,0.1,COD,4
long,2002,1,A,1000,0.1,COD,6
long,2002,1,A,1000,0.1,LIN,2
"""
SERIES = {
    "good": {1990: 8, 1991: 5, 1992: 4, 1993: 2, 1994: "NA"},
    "late": {1991: 16, 1992: 10, 1993: 8, 1994: 4},
    "flat": {1991: 3, 1992: 3, 1993: 3},
    "early": {1970: 1, 1971: 2},
    "zeros": {1991: 0, 1992: 0, 1993: 1},
}
SETTINGS = """\
source = [
    { table = "index", path = "index.csv" },
    { table = "index", path = "logbook_index.csv" },
    { table = "index", path = "stocks.csv" },
    { table = "annual_catch", path = "annual.csv" },
SURVEYS]
survey.moved.year_basis = "fishing"
survey.kept.year_basis = "calendar"
survey.survcalc.leave_out_thin_strata = true
comparison.november = { cpue = "logbook", reference = ["november", "moved", "kept", "gaps"] }
comparison.november_shifted = { cpue = "logbook", reference = "november", shift_years = 1 }
production.stock = { stock = "COD", index = ["november", "gaps"], productivity = 0.2, shapes = [] }
survey.wings.width = "wingspread"
survey.wings.vulnerability = { HAK = 0.5 }
survey.wings.vertical_availability = 0.8
survey.wings.areal_availability = 0.25
survey.wings.strata = [20]
survey.doors.subsets = { main = 20, thin = "2a" }
survey.gaps.subsets = { a = "A", b = "B", both = ["A", "B"] }
survey.common = { common_strata = true }
model.stations = { survey = "november", species = "cod", family = "gamma", terms = "stratum", diagnostics = false }
model.fish = { survey = "unweighed", species = "cod", measure = "number", diagnostics = false }
comparison.own = { cpue = ["stations", "logbook"], reference = "november" }
comparison.shifted = { cpue = "good", reference = "late", shift_years = -1 }
comparison.bad = { cpue = ["flat", "early", "zeros", "twice"], reference = "late" }
comparison.to_survey = { cpue = "good", reference = "doors", species = "HAK" }
comparison.unknown = { cpue = "god", reference = "late" }
comparison.unidentified = { cpue = "good", reference = "late", method = "structural" }
comparison.stocks = { cpue = "*", reference = "*", method = "structural", gear = { fleet_2 = "seine" } }
comparison.one_fleet = { cpue = "fleet_3", reference = ["*", "november"] }
meta_analysis.in_stages = { comparisons = "stocks", by = "species_group" }
meta_analysis.together = { comparisons = "stocks", by = "species_group", method = "hierarchical" }
meta_analysis.blocked = { comparisons = ["unknown"] }
"""
SWEPT = 1.852 * 0.1


def planted():
    """Copies of one simulated survey, each with its own fault or setting, as stations, catches and strata."""
    design = pd.MultiIndex.from_product([range(2001, 2005), ["A", "B"], range(3)], names=["year", "stratum", "n"])
    base = design.to_frame(index=False).assign(speed_kn=3.0, duration_h=0.5, doorspread_m=70.0)
    base = base.assign(station_id=base.stratum + base.n.astype(str), catch_kg=(10 + base.n) * (2006 - base.year))
    year, is_first = base.year, base.station_id == "A0"
    november = base.assign(date=year.astype(str) + "-11-15")
    gaps = base[(base.stratum == "A") | (year < 2003) | ((year == 2004) & (base.n == 0))]
    copies = {
        "halved": base.assign(duration_h=np.where(year > 2002, 0.25, 0.5)),
        "cut short": base.assign(duration_h=np.where(is_first, 0.05, 0.5)),
        "minutes": base.assign(duration_h=np.where(year > 2001, 30, 0.5)),
        "feet": base.assign(doorspread_m=np.where(year > 2002, 55 / 0.3048, 55)),
        "km": base.assign(distance_nm=np.where(year == 2002, 1.5 * 1.852, 1.5)),
        "slip": base.assign(swept_area_km2=np.where(is_first & (year == 2003), 0.002, 0.2)),
        "negative": base.assign(speed_kn=np.where(is_first, -9, 3), duration_h=np.where(is_first, -9, 0.5)),
        "april": base.assign(date=year.astype(str) + "-04-01"),
        "renamed": base.assign(date=(year - 1).astype(str) + "-11-15"),
        **dict.fromkeys(["november", "moved", "kept"], november),
        **dict.fromkeys(["gaps", "survcalc"], gaps),
    }
    stations = pd.concat(rows.assign(survey=name) for name, rows in copies.items())
    strata = pd.concat(base.assign(survey=name) for name in copies)[["survey", "year", "stratum"]].drop_duplicates()
    return {
        "station": stations.drop(columns=["n", "catch_kg"]),
        "catch": stations[["survey", "year", "station_id", "catch_kg"]].assign(species="COD"),
        "stratum": strata.assign(area_km2=strata.stratum.map({"A": 1000, "B": 3000})),
    }


def counted():
    """Simulated surveys whose fish are counted. Two ships each catch 40 fish of 10 kg at every other station."""
    design = pd.MultiIndex.from_product([[2001, 2002], ["X", "Y"], range(6)], names=["year", "cruise", "n"])
    base = design.to_frame(index=False).assign(stratum="A", area_km2=1000, swept_area_km2=0.1, species="COD")
    share, is_late_y = base.n % 2, (base.year == 2002) & (base.cruise == "Y")
    base = base.assign(station_id=base.cruise + base.n.astype(str), catch_kg=10.0 * share, catch_count=40 * share)
    base = base.assign(weight_from_lengths_kg=9 * share)
    copies = {
        "unweighed": base.assign(
            catch_kg=base.catch_kg.mask(is_late_y, 0), catch_count=base.catch_count + share * base.n
        ),
        "partly weighed": base.assign(catch_kg=base.catch_kg.mask(is_late_y & (base.n == 1), 0)),
        "hundredth": base.assign(catch_kg=base.catch_kg.mask(is_late_y, base.catch_kg / 100)),
        "with pipefish": pd.concat([base, base[base.n == 1].assign(species="PIPE", catch_kg=0.1)]),
        "only counted": base.assign(catch_kg=np.nan),
        "two files": base.assign(catch_count=np.nan),
    }
    weights = pd.concat(rows.assign(survey=name) for name, rows in copies.items())
    return weights, base.assign(survey="two files")[["survey", "year", "station_id", "species", "catch_count"]]


def stocks():
    """Four simulated stocks, whose series have the same names, and a survey of a fifth."""
    index = as_index(simulate_group(1, 4, 30, 0.7), "flatfish")
    index["series"] = index.kind.map({"cpue": "fleet_", "survey": "trawl_"}) + index.series.str[-1]
    return pd.concat([index, index[:5].assign(series="alone", stock="fifth")])


@pytest.fixture(scope="module")
def surveys(built):
    def make(folder):
        sources = "".join(
            f'{{ table = "survey_{table}", path = "{table}.txt", constants = {{ survey = "{name}" }} }},\n'
            for name in ("doors", "wings", "common")
            for table in ("station", "catch", "stratum")
        )
        for table, text in BY_YEAR.items():
            (folder / f"{table}.csv").write_text(text)
            skip = ', skip = { species = "" }' if table == "catch" else ""
            sources += f'{{ table = "survey_{table}", path = "{table}.csv" }},\n'
            sources += f'{{ table = "survey_{table}", path = "long.csv"{skip} }},\n'
        for table, planted_rows in planted().items():
            planted_rows.to_csv(folder / f"planted_{table}.csv", index=False)
            sources += f'{{ table = "survey_{table}", path = "planted_{table}.csv" }},\n'
        for name, counted_rows in zip(("counted", "counts"), counted(), strict=True):
            counted_rows.to_csv(folder / f"{name}.csv", index=False)
        sources += "".join(f'{{ table = "survey_{table}", path = "counted.csv" }},\n' for table in BY_YEAR)
        sources += '{ table = "survey_catch", path = "counts.csv" },\n'
        series = "".join(
            f"{name},{year},{value}\n" for name, values in SERIES.items() for year, value in values.items()
        )
        files = {
            "cpue.toml": SETTINGS.replace("SURVEYS", sources),
            "station.txt": STATIONS,
            "catch.txt": CATCHES,
            "long.csv": LONG,
            "stocks.csv": stocks().to_csv(index=False),
            "annual.csv": "stock,year,catch_t\nCOD,2000,\n" + "".join(f"COD,{y},90\n" for y in range(2001, 2005)),
            "logbook_index.csv": "series,kind,year,value,cv,season_start\n"
            + "".join(f"logbook,cpue,{y},{2007 - y},0.2,0.25\n" for y in range(2001, 2006)),
            "stratum.txt": "trip_code stratum area_km2\nNULL 20 1000\nNULL 002A 500\ntan9212 0020 2000\n",
            "index.csv": f"series,year,value\n{series}twice,1991,1\ntwice,1991,2\ntwice,1992,3\n",
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        with no_report():  # a test writes it
            cpue(folder, "run", expect=2)

    return built("surveys", make)


def biomass(surveys, *key):
    where = "survey = ? and species = ? and year = ?"
    return rows(
        surveys,
        f"select biomass_t, cv, stations, thin_strata, unsampled_strata from marts.survey_biomass where {where}",
        *key,
    )[0]


@pytest.mark.slow
def test_biomass_counts_zeros_and_flags_thin_and_unsampled_strata(surveys):
    density = np.array([10, 0.84 / 0.5, 0]) / SWEPT
    main, thin, se = density.mean(), 0.5 * 7 / SWEPT, density.std(ddof=1) / np.sqrt(3)
    assert biomass(surveys, "doors", "HAK", 1992) == pytest.approx((main + thin, se / (main + thin), 4, 1, 0))
    assert biomass(surveys, "doors", "HAK", 1993) == (0, None, 2, 0, 1)
    assert biomass(surveys, "doors", "LIN", 1993)[:3] == (pytest.approx(2 * 3 / SWEPT), None, 1)
    assert biomass(surveys, "common", "HAK", 1992) == pytest.approx((main, se / main, 3, 0, 0))
    assert biomass(surveys, "wings", "HAK", 1992)[:2] == pytest.approx((5 * main / (0.5 * 0.8 * 0.25), se / main))
    assert biomass(surveys, "wings", "LIN", 1993)[0] == pytest.approx(5 * 2 * 3 / SWEPT / (0.8 * 0.25))


@pytest.mark.slow
def test_nothing_vanishes_in_a_join(surveys):
    found = rows(surveys, "select issue, coalesce(station_id, stratum) from marts.survey_issue where survey = 'doors'")
    assert dict(found) == {
        "poor gear performance": "4",
        "station with no stratum area": "6",
        "station with no swept area": "7",
        "catch with no station": "8",
        "repeated catch": "1",
        "catch with no weight": "2",
        "stratum with one station": "002A",
        "stratum with no station": "002A",
    }


def cod(surveys, survey):
    sql = "select year, round(biomass_t, 6) from marts.survey_biomass where survey = ? and species = 'COD'"
    return dict(rows(surveys, sql, survey))


@pytest.mark.slow
def test_stations_and_areas_go_by_year_unless_a_trip_places_them(surveys):
    assert cod(surveys, "yearly") == {2001: 50, 2002: 600}
    assert cod(surveys, "trips") == {2001: 100, 2002: 300}
    assert rows(surveys, "select year, issue from marts.survey_issue where catch_kg = 999") == [
        (2002, "catch with no station")
    ]


@pytest.mark.slow
def test_one_long_file_gives_stations_catches_and_strata(surveys):
    assert cod(surveys, "long") == {2001: 50 + 20, 2002: 60}
    assert biomass(surveys, "long", "COD", 2002)[2:] == (1, 1, 1)
    lines = rows(surveys, "select source_line from marts.survey_station where survey = 'long' order by 1")
    assert lines == [(2,), (4,), (5,), (6,)]


@pytest.mark.slow
def test_depth_and_latitude_give_a_stratum_with_each_lower_bound_inside(surveys):
    sql = "select coalesce(stratum, left_out_because), depth_m from marts.survey_station where survey = 'bounds'"
    assert rows(surveys, sql + " order by station_id") == [
        ("south", 200),
        ("deep", 400),
        ("north", 399),
        ("station in no stratum", 800),
        ("station in no stratum", None),
        ("deep", 250),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "check", "failing"),
    [
        ("max_depth_m = 401", "survey_strata_do_not_overlap", {"south", "deep"}),
        ("north = -42.9", "survey_strata_do_not_overlap", {"south", "north"}),
        ("south = 44, north = 43", "survey_stratum_bounds_are_in_order", {"south"}),
    ],
)
def test_faulty_bounds_fail_a_check(surveys, tmp_path, change, check, failing):
    """The model and its check are run as dbt compiled them."""
    project = copy_of(surveys, tmp_path)
    model, test = (
        next(project.glob(f".cpue/refresh/target/compiled/**/{name}.sql")).read_text()
        for name in ("int_survey_stratum", check)
    )
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute(f"update raw.survey_stratum set {change} where stratum = 'south'")
        con.execute(f"create or replace table intermediate.int_survey_stratum as {model}")
        assert set(con.execute(test).df().stratum) == failing


@pytest.mark.slow
def test_years_lost_to_a_width_are_named_with_the_setting_that_keeps_them(surveys, capsys):
    assert list(cod(surveys, "late doors")) == [2002]
    with duckdb.connect(surveys / "warehouse.duckdb", read_only=True) as con:
        check_surveys(con, Settings())
    lost, *others = [line for line in capsys.readouterr().err.splitlines() if "no estimate" in line]
    assert not others
    assert "no estimate for 2001," in lost
    assert 'width = "wingspread" in [survey."late doors"] to use 2 stations and not 1.' in lost


@pytest.mark.slow
def test_a_shift_moves_the_reference(surveys):
    pairs = frame(surveys, "from marts.paired_index where analysis = 'shifted' order by year")
    assert pairs.year.tolist() == [1990, 1991, 1992, 1993]
    np.testing.assert_allclose(pairs.cpue_scaled, pairs.reference / pairs.reference.mean())
    np.testing.assert_allclose(pairs.correlation, 1)
    assert rows(surveys, "select shape from results.shape_estimate where analysis = 'shifted'") == [(pytest.approx(1),)]


@pytest.mark.slow
def test_a_star_pairs_every_series_within_its_stock(surveys):
    index = stocks().assign(stock=lambda index: index.stock.str.upper())
    expected = index[index.kind == "cpue"].merge(index[index.kind == "survey"], on=["stock", "year"])
    expected = expected.sort_values(["stock", "series_x", "series_y", "year"])
    order = "order by stock, cpue_series, reference_series, year"
    pairs = frame(surveys, f"from marts.paired_index where analysis = 'stocks' {order}")
    np.testing.assert_allclose(pairs[["cpue", "reference"]], expected[["value_x", "value_y"]])
    fits = frame(surveys, "from results.shape_estimate where analysis = 'stocks'")
    assert fits.groupby("stock").reference_count.agg(list).tolist() == [[1, 1], [1, 1, 1], [2, 2, 2], [1, 1]]
    assert "series_not_paired" in set(frame(surveys, "from results.finding where analysis = 'stocks'").kind)


@pytest.mark.slow
def test_a_named_series_with_no_stock_is_paired_with_each(surveys):
    found = rows(
        surveys, "select distinct stock, reference_series from marts.paired_index where analysis = 'one_fleet'"
    )
    assert sorted(found) == [
        *(("FLATFISH_1", name) for name in ("november", "trawl_0")),
        *(("FLATFISH_2", name) for name in ("november", "trawl_0", "trawl_1")),
    ]


@pytest.mark.slow
def test_both_meta_analyses_store_priors_by_group_and_for_the_surveys(surveys):
    for name, pooled_as in (("in_stages", "estimates"), ("together", "series")):
        stored = f"where analysis = '{name}' and group_name = 'flatfish'"
        prior = frame(surveys, f"from results.shape_prior {stored} and parameter = 'shape'").iloc[0]
        assert prior.pooled_as == pooled_as
        assert prior.mean_lower_95 < 0.7 < prior.mean_upper_95
        assert 0.2 < frame(surveys, f"from results.shape_prior_survey_error {stored}").median_sigma[0] < 0.6
    members = frame(surveys, "from results.shape_prior_member where analysis = 'together'")
    assert len(members) == 10
    assert set(members.cpue_series[members.gear == "seine"]) == {"fleet_2"}


@pytest.mark.slow
def test_each_fit_that_cannot_be_made_has_its_reason(surveys):
    reasons = dict(rows(surveys, "select cpue_series, reason from results.shape_estimate where shape is null"))
    assert {name: reason.split(":")[0] for name, reason in reasons.items()} == {
        "flat": "Constant series",
        "early": "No overlap",
        "zeros": "Too few pairs",
        "twice": "Duplicate years",
        "good": "Too few pairs",
    }
    assert "2 with a zero" in reasons["zeros"]
    assert rows(surveys, "select count(*) from results.shape_estimate where isnan(shape) or isnan(se)") == [(0,)]
    failed = frame(surveys, "from results.analysis_status where status <> 'current'").set_index("analysis")
    assert failed.status.to_dict() == {"unknown": "failed", "unidentified": "failed", "blocked": "skipped"}
    assert "Did you mean 'good'?" in failed.message["unknown"]
    assert "orthogonal" in failed.message["unidentified"]


@pytest.mark.slow
def test_every_figure_of_these_awkward_series_can_be_drawn(surveys, tmp_path):
    project = copy_of(surveys, tmp_path)
    cpue(project, "report")
    drawn = [path.read_text(encoding="utf-8") for path in (project / "output/figures").glob("*.svg")]
    assert len(drawn) > 10
    assert all("<text" in figure for figure in drawn)


@pytest.mark.slow
def test_changing_a_comparison_needs_no_dbt(surveys, tmp_path, monkeypatch):
    project = copy_of(surveys, tmp_path)
    monkeypatch.setattr(dbt, "invoke", None)
    edit(project / "cpue.toml", "shift_years = -1", "shift_years = 0")
    cpue(project, "refresh")
    cpue(project, "fit", "shifted")
    assert rows(project, "select pairs from results.shape_estimate where analysis = 'shifted'") == [(3,)]


def test_the_demo_recovers_a_proportional_and_a_hyperstable_fishery(demo):
    fits = frame(demo, "from results.shape_estimate")
    fits = fits[fits.analysis != "roughy_shapes"]
    truth = fits.cpue_series.map({"hake_lognormal": 1, "hoki_lognormal": 0.5})
    assert len(fits) == 4
    assert truth.between(fits.lower_95, fits.upper_95).all()
    assert not (1.5 - truth).between(fits.lower_95, fits.upper_95).any()


def test_the_demos_contracting_stock_is_hyperstable_only_without_fields(demo):
    fits = frame(demo, "from results.shape_estimate where analysis = 'roughy_shapes'").set_index("cpue_series")
    assert fits.upper_95["roughy_plain"] < 0.6
    assert 0.6 < fits.lower_95["roughy_spatial"] < 1 < fits.upper_95["roughy_spatial"]
    truth = np.log(pd.read_csv(demo / "truth/roughy_biomass.csv").biomass_t)
    plain, spatial = (
        np.std(np.log(frame(demo, "from marts.abundance_index where series = ? order by year", name).value) - truth)
        for name in ("roughy_plain", "roughy_spatial")
    )
    assert spatial < plain / 3


def test_a_spatial_model_of_stations_gives_the_true_biomass_beside_the_stratified(demo):
    stations, grid = frame(demo, "from marts.survey_effort where survey = 'winter'"), frame(demo, "from marts.grid")
    options = {"family": "tweedie", "spatial": {"spacing_km": 30}, "diagnostics": False}
    fit = analysis.standardise(stations, survey="winter", species="ORH", grid=grid, **options)
    frames = {table: fit.tables[table.name] for table in KINDS["model"].tables}
    with duckdb.connect(demo / "warehouse.duckdb", read_only=True) as con:
        chart, detail = biomass_blocks(Reader(con), frames)
    (table,) = detail.blocks
    assert len(chart.figure().axes[0].lines) == 2
    truth = pd.read_csv(demo / "truth/roughy_biomass.csv").biomass_t
    for name in ("model", "stratified"):
        errors = np.log(table.frame[f"{name}_t"] / truth)
        assert abs(errors.mean()) < 0.1
        assert (errors.abs() < 1.96 * table.frame[f"{name}_cv"]).sum() >= 10  # of 12


def stratified_t(catch_kg, area_km2):
    return np.mean(catch_kg) / (1.5 * 1.852 * 0.07) * area_km2 / 1000


def export(surveys, tmp_path, *arguments):
    project = tmp_path / "project"
    return cpue(project if project.exists() else copy_of(surveys, tmp_path), "export", *arguments)


@pytest.mark.slow
def test_a_changed_unit_is_flagged_and_the_survey_is_not_altered(surveys):
    flags = rows(
        surveys,
        "select survey, column_name, list(distinct year order by year), count(*), round(median(factor), 3) "
        "from marts.survey_issue where factor is not null and species is null group by all order by all",
    )
    assert flags == [
        ("feet", "doorspread_m", [2003, 2004], 12, 3.281),
        ("km", "distance_nm", [2002], 6, 1.852),
        ("minutes", "duration_h", [2002, 2003, 2004], 18, 60),
        ("slip", "swept_area_km2", [2003], 1, 0.01),
    ]
    assert cod(surveys, "minutes")[2002] == pytest.approx(stratified_t([40, 44, 48], 4000) / 60)


@pytest.mark.slow
def test_two_negatives_do_not_make_a_tow(surveys):
    expected = stratified_t([55, 60], 1000) + stratified_t([50, 55, 60], 3000)
    assert cod(surveys, "negative")[2001] == pytest.approx(expected)
    issues = rows(surveys, "select issue from marts.survey_issue where survey = 'negative' and year = 2001 order by 1")
    assert issues == [("negative measurement",), ("station with no swept area",)]


@pytest.mark.slow
def test_a_stratum_with_one_station_can_be_left_out(surveys):
    sampled, thin = stratified_t([20, 22, 24], 1000), stratified_t([20], 3000)
    assert cod(surveys, "gaps")[2004] == pytest.approx(sampled + thin)
    assert biomass(surveys, "survcalc", "COD", 2004) == pytest.approx((sampled, 2 / np.sqrt(3) / 22, 3, 1, 0))


@pytest.mark.slow
def test_warnings_reach_an_export_for_the_years_written(surveys, tmp_path):
    said = export(surveys, tmp_path, "gaps", "survcalc", "minutes", "negative", "--format", "ss3").err
    assert "not sampled in 2003 (B: 75% of the area)" in said
    assert "no variance, in 2004 (B: 75% of the area and 73% of the biomass)" in said
    assert "left out for having one station in 2004 (B: 75% of the area)" in said
    assert "duration_h is about 60 times the survey's usual 0.5 at 18 stations in 2002, 2003, 2004" in said
    assert "taken as missing at 4 stations" in said
    one_year = ("gaps", "minutes", "november", "--format", "ss3", "--years", "2001", "2001")
    assert "Warning" not in export(surveys, tmp_path, *one_year, "--month", "7").err
    assert export(surveys, tmp_path, *one_year).err.count("Warning: ") == 1  # November's month depends on year_basis
    edit(tmp_path / "project/annual.csv", "2001,90", "2001,91")
    assert "have changed since the last refresh" in export(surveys, tmp_path, "april", "--format", "csv").err


@pytest.mark.slow
def test_a_november_survey_can_take_its_fishing_year(surveys):
    assert cod(surveys, "moved") == {year + 1: value for year, value in cod(surveys, "november").items()}
    assert cod(surveys, "kept") == cod(surveys, "november") == cod(surveys, "renamed")


@pytest.mark.slow
def test_fits_carry_the_warnings_of_their_surveys_and_catches(surveys):
    stored = dict(rows(surveys, "select analysis, coalesce(warnings, '') from results.run"))
    for name in ("november", "stock"):
        (dating,) = [line for line in stored[name].splitlines() if "out of step" in line]
        assert dating.startswith("survey november:")
        assert "not sampled in 2003" in stored[name]
    assert "out of step" not in stored["november_shifted"]
    assert "The catch is blank in 2000" in stored["stock"]


@pytest.mark.slow
def test_the_time_of_year_reaches_spict_and_lowestoft(surveys, tmp_path):
    def first_times(*names):
        table = pd.read_csv(io.StringIO(export(surveys, tmp_path, *names, "--format", "spict").out))
        return table.filter(like="timeI").iloc[0].tolist()

    # 15 November is day 319 of the calendar year and day 46 of the fishing year, and 1 April is day 91 and day 183.
    assert first_times("november", "april", "logbook") == pytest.approx(
        [2001 + 318.5 / 365, 2001 + 90.5 / 365, 2001.25], abs=1e-4
    )
    assert first_times("moved", "renamed", "april") == pytest.approx(
        [2002 + 45.5 / 365, 2001 + 45.5 / 365, 2001 + 182.5 / 365], abs=0.003
    )
    beside = export(surveys, tmp_path, "november", "logbook", "--format", "lowestoft")
    assert beside.out.splitlines()[2:5] == ["November", "2001 2004", f"1 1 {318 / 365:.4f} {319 / 365:.3f}"]
    assert "out of step with logbook" in beside.err


@pytest.mark.slow
def test_the_stations_that_models_read_give_the_stratified_biomass(surveys):
    stations = frame(surveys, "from marts.survey_effort")
    assert set(stations) == set(STATION_COLUMNS)
    assert not stations.duplicated(["survey", "species", "event_id"]).any()
    assert stations.catch_kg[(stations.survey == "doors") & (stations.fishing_year == 1993)].isna().sum() == 1
    keys = ["survey", "species", "year", "stratum"]
    stations = stations.assign(year=stations.fishing_year, stratum=stations.stratum.str.lstrip("0"))
    rates = (stations.catch_kg / stations.swept_area_km2 / stations.areal_availability).groupby(
        [stations[key] for key in keys]
    )
    strata = frame(surveys, "from marts.survey_stratum_biomass where stations > 0")
    strata = strata.assign(stratum=strata.stratum.str.lstrip("0")).set_index(keys)
    assert rates.count().loc[lambda weighed: weighed > 0].to_dict() == strata.stations.to_dict()
    counted = strata.dropna(subset="biomass_t")
    np.testing.assert_allclose(rates.mean()[counted.index] * counted.area_km2 / 1000, counted.biomass_t)


@pytest.mark.slow
def test_a_model_of_stations_is_a_survey_series_with_its_surveys_dates(surveys, tmp_path):
    modelled, stratified = (
        frame(surveys, "from marts.abundance_index where series = ? order by year", name)
        for name in ("stations", "november")
    )
    same = ["kind", "species", "year", "measure", "year_basis", "season_start", "season_end", "survey"]
    pd.testing.assert_frame_equal(modelled[same], stratified[same])
    np.testing.assert_allclose(modelled.value / modelled.value[0], [1, 0.8, 0.6, 0.4], rtol=1e-6)
    ((warnings,),) = rows(surveys, "select warnings from results.run where analysis = 'own'")
    assert "november, stations come from the same catches of COD" in warnings
    assert warnings.count("out of step with logbook,") == 1
    checks = dict(rows(surveys, "select check_name, value from results.trust_check where analysis = 'stations'"))
    assert checks == {"years": 4, "records": 6, "largest_jump": pytest.approx(1.5), "survey_agreement": None}
    said = export(surveys, tmp_path, "stations", "logbook", "--format", "spict")
    assert pd.read_csv(io.StringIO(said.out)).filter(like="timeI").iloc[0, 0] == pytest.approx(2001.873, abs=1e-3)
    assert "out of step with logbook" in said.err
    assert "vessel" not in said.err


@pytest.mark.slow
def test_a_model_of_stations_goes_stale_with_its_own_survey_only(surveys, tmp_path):
    with duckdb.connect(copy_of(surveys, tmp_path) / "warehouse.duckdb") as con:
        for survey, status in (("april", "current"), ("november", "stale")):
            con.execute("update marts.survey_station set swept_area_km2 = 1 where survey = ?", [survey])
            mark_stale(con)
            assert standings(con)["stations"].status == status


@pytest.mark.slow
def test_mistakes_in_a_model_of_stations_are_named(surveys):
    with duckdb.connect(surveys / "warehouse.duckdb", read_only=True) as con:
        for survey, species, error in (
            ("novembr", "COD", "Did you mean 'november'"),
            ("november", "HAK", "caught no 'HAK'"),
            ("late doors", "COD", "only one year"),
        ):
            with pytest.raises(CpueError, match=error):
                KINDS["model"].check_marts(Model(survey=survey, species=species), Reader(con))
    stations = frame(surveys, "from marts.survey_effort")
    for options, error in (
        ({}, "Give survey and species"),
        ({"survey": "april"}, "needs both"),
        ({"survey": "april", "species": "COD", "fishery": "cod"}, "in place of fishery"),
    ):
        with pytest.raises(CpueError, match=error):
            analysis.standardise(stations, **options)
    stations.loc[stations.event_id == "2001|A0", "catch_kg"] = 0
    fit = analysis.standardise(stations, survey="april", species="COD", diagnostics=False)
    assert "caught nothing, 1 here, so it does not measure biomass" in fit.warnings[-1]


def of_catches(surveys, survey, **chosen):
    with duckdb.connect(surveys / "warehouse.duckdb", read_only=True) as con:
        return {found.kind: found for found in catch_warnings(con, survey, **chosen)}


@pytest.mark.slow
def test_a_cruise_that_weighed_none_of_a_species_loses_its_zeros_too(surveys):
    assert cod(surveys, "unweighed") == {2001: 50, 2002: 50}
    assert biomass(surveys, "unweighed", "COD", 2002)[2] == 6
    assert {kind: found.years for kind, found in of_catches(surveys, "unweighed").items()} == {
        "unmeasured_cruises": [2002]
    }
    assert not of_catches(surveys, "unweighed", years=[2001])
    assert not of_catches(surveys, "unweighed", measure="number")


@pytest.mark.slow
def test_a_catch_that_was_only_counted_is_left_out_and_its_bias_is_given(surveys, tmp_path):
    assert cod(surveys, "partly weighed")[2002] == pytest.approx(50 * 10 / 11)
    issues = "select issue, station_id, catch_count from marts.survey_issue where survey = 'partly weighed'"
    assert rows(surveys, issues) == [("catch with no weight", "Y1", 40)]
    found = of_catches(surveys, "partly weighed")["unmeasured_catches"]
    assert (found.severity, found.years) == ("serious", [2002])
    assert "9% too low" in found.message()
    assert found.message() in export(surveys, tmp_path, "partly weighed", "--format", "ss3").err


@pytest.mark.slow
def test_weights_are_checked_against_their_lengths_by_cruise(surveys):
    flags = "select survey, year, cruise, round(factor, 6) from marts.survey_issue where column_name = 'catch_kg'"
    assert rows(surveys, flags) == [("hundredth", 2002, "Y", 0.01)] * 3
    assert cod(surveys, "hundredth")[2002] == pytest.approx(25.25)
    assert "units = { catch_kg = 100 }" in of_catches(surveys, "hundredth")["weights_against_lengths"].remedy


@pytest.mark.slow
def test_a_survey_may_have_either_measure_or_a_file_of_each(surveys):
    totals = "select sum(catch_kg), sum(catch_count), count(catch_count) from marts.survey_effort where survey = ?"
    assert rows(surveys, totals, "only counted") == [(None, 480, 24)]
    assert rows(surveys, totals, "two files") == [(120, 480, 24)]
    assert rows(surveys, totals, "april")[0][1:] == (None, 0)
    assert not cod(surveys, "only counted")
    for survey in ("only counted", "two files", "with pipefish"):
        assert not rows(surveys, "from marts.survey_issue where survey = ?", survey)
        assert not of_catches(surveys, survey)


@pytest.mark.slow
def test_a_model_of_stations_can_be_of_numbers(surveys):
    index = rows(surveys, "select value, measure from marts.abundance_index where series = 'fish'")
    assert index == [(pytest.approx(1), "number")] * 2
    assert rows(surveys, "select records from results.cpue_index where analysis = 'fish'") == [(6,), (6,)]
    assert ("empty_stations_left_out",) in rows(surveys, "select kind from results.finding where analysis = 'fish'")
    with pytest.raises(CpueError, match="no station has a catch_count"):
        analysis.standardise(
            frame(surveys, "from marts.survey_effort"), survey="april", species="COD", measure="number"
        )


@pytest.mark.slow
def test_a_subset_of_strata_has_its_own_biomass_beside_the_whole(surveys):
    density = np.array([10, 0.84 / 0.5, 0]) / SWEPT
    main, thin, se = density.mean(), 0.5 * 7 / SWEPT, density.std(ddof=1) / np.sqrt(3)
    sql = "select {} from marts.survey_subset_biomass where survey = 'doors' and species = 'HAK' order by subset, year"
    assert rows(surveys, sql.format("subset, year, stations")) == [
        ("main", 1992, 3),
        ("main", 1993, 2),
        ("thin", 1992, 1),
    ]
    found = frame(surveys, sql.format("*")).query("year == 1992")
    np.testing.assert_allclose(found.biomass_t, [main, thin])
    np.testing.assert_allclose(found.cv, [se / main, np.nan])
    np.testing.assert_allclose(found.share_of_whole, np.array([main, thin]) / (main + thin))
    series = "select * exclude (series) from marts.abundance_index where series = ? order by year"
    pd.testing.assert_frame_equal(frame(surveys, series, "gaps:both"), frame(surveys, series, "gaps"))


@pytest.mark.slow
def test_a_subset_is_warned_of_its_own_strata_and_of_those_that_it_shares(surveys):
    def kinds(*names):
        return {finding.kind for finding in survey_findings(warehouse, index_rows(warehouse, names))}

    with Warehouse.open(surveys) as warehouse:
        assert kinds("gaps:a") == set()
        assert kinds("gaps:both") == kinds("gaps") == {"unsampled_strata", "thin_strata"}
        assert kinds("gaps:a", "gaps:b") == {"thin_strata"}
        assert "shared_stations" in kinds("gaps:a", "gaps:both") & kinds("gaps:a", "gaps")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strata", "fault"),
    [(["20", "7"], "no stratum '7'"), (["20", "2A"], "has 2A in its subset 'part'"), ([], "at least one stratum")],
)
def test_a_subset_needs_strata_that_the_survey_uses(surveys, strata, fault):
    given = {"survey": {"common": {"subsets": {"part": strata}}}}
    with duckdb.connect(surveys / "warehouse.duckdb", read_only=True) as con, pytest.raises(CpueError, match=fault):
        check_surveys(con, validated(Settings, given))


@pytest.mark.slow
def test_a_subset_is_drawn_with_its_strata_named_and_can_be_exported(surveys, tmp_path):
    with duckdb.connect(surveys / "warehouse.duckdb", read_only=True) as con:
        ((chart, table),) = (detail.blocks for detail in subset_blocks(Reader(con), "gaps"))
        assert not list(subset_blocks(Reader(con), "wings"))
    assert "Subset a is stratum A. " in chart.caption
    assert "strata A and B, but a stratum is missing from its biomass in 1 of its years" in chart.caption
    lines = {line.get_label(): line.get_ydata() for line in chart.figure().axes[0].lines}
    np.testing.assert_allclose(lines["Subset b"], table.frame.query("subset == 'b'").biomass_t / 1000)
    np.testing.assert_allclose(sorted(lines["Whole survey"]), sorted(lines["Subset both"]))
    exported = cpue(copy_of(surveys, tmp_path), "export", "gaps:a", "--format", "casal").out
    assert "from data whose SHA-256 begins" in exported
