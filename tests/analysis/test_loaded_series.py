"""The checks that need only an index, on series that were loaded."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.document import Detail, Tabulation
from analysis.report.sections.loaded_series import loaded_series
from analysis.stored import Reader
from analysis.trust.checks import write_series_checks

AREA_404 = [1.77, 1.21, 1.00, 1.25, 1.40, 0.89, 0.61, 0.72, 0.53, 1.27]  # Phillips & Livingston (2004), Table 10


def series(name, values, **columns):
    rows = {"series": name, "year": range(1992, 1992 + len(values)), "value": np.array(values, float)}
    return pd.DataFrame(rows).assign(**{"kind": "cpue", "species": "HAK", "age": np.nan, "origin": "loaded"} | columns)


@pytest.fixture
def con():
    index = [
        series("area_404", AREA_404),
        series("gappy", [1, 0, 3.24, 3], kind=None, species=None),
        series("one_year", [1]),
        series("survey", [1, 1.1, 1, 1.2, 1], kind="survey"),
        series("survey", [9, 3, 3, 3, 3], kind="survey", species="LIN"),
        series("at_age", AREA_404, age=3),
        series("biomass", AREA_404, kind="model"),
        series("own", AREA_404, origin="fitted"),
    ]
    fits = {"analysis": ["now", "now", "stale", "now"], "pairs": [10, 10, 10, 3], "correlation": [0.8, 0.6, 0.1, 0.2]}
    con = duckdb.connect()
    con.execute("create schema marts; create schema results")
    for name, rows in {
        "marts.abundance_index": pd.concat(index),
        "results.shape_estimate": pd.DataFrame(fits).assign(cpue_series="area_404", reference_series="survey"),
        "results.analysis_status": pd.DataFrame({"analysis": ["now", "stale"], "status": ["current", "stale"]}),
    }.items():
        con.from_df(rows).create(name)
    return con


def test_area_404_is_flagged_for_its_jump_and_each_species_is_checked_alone(con):
    write_series_checks(con)
    write_series_checks(con)
    stored = con.execute("select series, species, check_name, value, is_ok from results.series_check").fetchall()
    found = {row[:3]: row[3:] for row in stored}
    assert len(found) == len(stored) == 5 * 3
    assert found["area_404", "HAK", "largest_jump"] == (pytest.approx(1.27 / 0.53), False)
    assert found["area_404", "HAK", "years"] == (10, True)
    assert found["area_404", "HAK", "survey_agreement"] == (0.6, True)
    assert found["gappy", None, "largest_jump"] == (pytest.approx(1.8), True)
    assert found["gappy", None, "years"] == (3, False)
    assert found["one_year", "HAK", "largest_jump"] == (None, None)
    assert [found["survey", species, "largest_jump"][1] for species in ("HAK", "LIN")] == [True, False]


def test_the_report_marks_the_series_that_are_outside_a_limit(con):
    text, table, detail = loaded_series(Reader(con)).blocks
    assert "area_404" in text.text
    assert (type(table), type(detail)) == (Tabulation, Detail)
    assert table.frame.largest_jump[0] == pytest.approx(2.4, abs=0.005)
    assert (table.marked, detail.blocks[0].marked) == ([True, True, True], [False, True])
    con.execute("delete from marts.abundance_index where origin = 'loaded'")
    assert not loaded_series(Reader(con)).blocks
