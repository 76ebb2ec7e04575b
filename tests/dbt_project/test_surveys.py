import numpy as np
import pytest

from tests.support import copy_of, cpue, edit, frame, rows
from warehouse import dbt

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
SURVEYS]
survey.wings.width = "wingspread"
survey.wings.vulnerability = { HAK = 0.5 }
survey.wings.vertical_availability = 0.8
survey.wings.areal_availability = 0.25
survey.wings.strata = [20]
survey.common = { common_strata = true }
comparison.shifted = { cpue = "good", reference = "late", shift_years = -1 }
comparison.bad = { cpue = ["flat", "early", "zeros", "twice"], reference = "late" }
comparison.to_survey = { cpue = "good", reference = "doors", species = "HAK" }
comparison.unknown = { cpue = "god", reference = "late" }
comparison.unidentified = { cpue = "good", reference = "late", method = "structural" }
meta_analysis.blocked = { comparisons = ["unknown"] }
"""
SWEPT = 1.852 * 0.1


@pytest.fixture(scope="module")
def surveys(built):
    def make(folder):
        sources = "".join(
            f'{{ table = "survey_{table}", path = "{table}.txt", constants = {{ survey = "{name}" }} }},\n'
            for name in ("doors", "wings", "common")
            for table in ("station", "catch", "stratum")
        )
        series = "".join(
            f"{name},{year},{value}\n" for name, values in SERIES.items() for year, value in values.items()
        )
        files = {
            "cpue.toml": SETTINGS.replace("SURVEYS", sources),
            "station.txt": STATIONS,
            "catch.txt": CATCHES,
            "stratum.txt": "trip_code stratum area_km2\nNULL 20 1000\nNULL 002A 500\ntan9212 0020 2000\n",
            "index.csv": f"series,year,value\n{series}twice,1991,1\ntwice,1991,2\ntwice,1992,3\n",
        }
        for name, text in files.items():
            (folder / name).write_text(text)
        cpue(folder, "run", expect=2)

    return built("surveys", make)


def biomass(surveys, *key):
    where = "survey = ? and species = ? and year = ?"
    return rows(
        surveys,
        f"select biomass_t, cv, stations, thin_strata, unsampled_strata from marts.survey_biomass where {where}",
        *key,
    )[0]


def test_biomass_counts_zeros_and_flags_thin_and_unsampled_strata(surveys):
    density = np.array([10, 0.84 / 0.5, 0]) / SWEPT
    main, thin, se = density.mean(), 0.5 * 7 / SWEPT, density.std(ddof=1) / np.sqrt(3)
    assert biomass(surveys, "doors", "HAK", 1992) == pytest.approx((main + thin, se / (main + thin), 4, 1, 0))
    assert biomass(surveys, "doors", "HAK", 1993) == (0, None, 2, 0, 1)
    assert biomass(surveys, "doors", "LIN", 1993)[:3] == (pytest.approx(2 * 3 / SWEPT), None, 1)
    assert biomass(surveys, "common", "HAK", 1992) == pytest.approx((main, se / main, 3, 0, 0))
    assert biomass(surveys, "wings", "HAK", 1992)[:2] == pytest.approx((5 * main / (0.5 * 0.8 * 0.25), se / main))
    assert biomass(surveys, "wings", "LIN", 1993)[0] == pytest.approx(5 * 2 * 3 / SWEPT / (0.8 * 0.25))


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


def test_a_shift_moves_the_reference(surveys):
    pairs = frame(surveys, "from marts.paired_index where analysis = 'shifted' order by year")
    assert pairs.year.tolist() == [1990, 1991, 1992, 1993]
    np.testing.assert_allclose(pairs.cpue_scaled, pairs.reference / pairs.reference.mean())
    np.testing.assert_allclose(pairs.correlation, 1)
    assert rows(surveys, "select shape from results.shape_estimate where analysis = 'shifted'") == [(pytest.approx(1),)]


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


def test_changing_a_comparison_needs_no_dbt(surveys, tmp_path, monkeypatch):
    project = copy_of(surveys, tmp_path)
    monkeypatch.setattr(dbt, "build", None)
    edit(project / "cpue.toml", "shift_years = -1", "shift_years = 0")
    cpue(project, "refresh")
    cpue(project, "fit", "shifted")
    assert rows(project, "select pairs from results.shape_estimate where analysis = 'shifted'") == [(3,)]


def test_the_demo_recovers_a_proportional_and_a_hyperstable_fishery(demo):
    fits = frame(demo, "from results.shape_estimate")
    truth = fits.cpue_series.map({"hake_lognormal": 1, "hoki_lognormal": 0.5})
    assert len(fits) == 4
    assert truth.between(fits.lower_95, fits.upper_95).all()
    assert not (1.5 - truth).between(fits.lower_95, fits.upper_95).any()
