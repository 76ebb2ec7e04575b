"""Crowding against the verdicts of Vignaux & Gilbert (1993), on made-up tows that have their means and errors."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.report.sections.crowding import crowding_blocks
from analysis.stored import Reader
from tests.support import ROOT

# Their Tables 2 and 3, each named as a fishery of `small`. For 1 to 5 vessels: the mean, its s.e. and its star.
TOWS = {"hake": [1536, 589, 372, 107, 14], "ling": [1276, 491, 271, 67, 12]}
PRINTED = {
    ("hake", "catch_kg"): ([118.7, 116.6, 113.6, 117.5, 120], [2, 3, 3, 7, 17], "-----"),
    ("hake", "duration_h"): ([3.9, 4.0, 4.2, 4.4, 4.1], [0.03, 0.04, 0.05, 0.08, 0.26], "--***"),
    ("hake", "bottom_depth_m"): ([363.6, 358.8, 354.5, 358, 373], [1.1, 1.9, 1.5, 2.2, 5.6], "--*--"),
    ("ling", "catch_kg"): ([121.8, 119.8, 121.7, 140.0, 126.7], [2, 4, 4, 9, 19], "-----"),
    ("ling", "duration_h"): ([3.86, 3.98, 4.11, 4.50, 4.24], [0.03, 0.05, 0.06, 0.08, 0.3], "*-**-"),
    ("ling", "bottom_depth_m"): ([367, 359, 354, 356, 374], [1, 2, 2, 3, 6], "*-**-"),
}


def made_up_tows():
    """The tows of each number of vessels are in one cell on a day of their own."""
    groups = []
    for fishery, counts in TOWS.items():
        for place, count in enumerate(counts):
            spread = stats.zscore(np.arange(count), ddof=1) * np.sqrt(count)
            columns = {
                measure: means[place] + errors[place] * spread
                for (own, measure), (means, errors, _) in PRINTED.items()
                if own == fishery
            }
            columns |= {"vessel_id": (np.arange(count) % (place + 1)).astype(str)}
            groups.append(pd.DataFrame(columns).assign(fishery=fishery, start_time=pd.Timestamp(1990, 1, place + 1)))
    return pd.concat(groups).assign(start_latitude=-37.1, start_longitude=176.5, is_night=False)


@pytest.fixture(scope="module")
def con(small, tmp_path_factory):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path_factory.mktemp("crowding"))) as con:
        con.register("made_up", made_up_tows())
        con.execute("delete from marts.fishery_effort; insert into marts.fishery_effort by name from made_up")
        yield con


def test_the_overall_means_error_gives_28_of_the_papers_30_verdicts_and_25_without_it(con):
    rows = con.execute("from marts.crowding where period = 'all' and measure <> 'catch_kg_per_h'").df()
    rows = rows.dropna(subset="vessels")
    printed = [[column[row.vessels - 1] for column in PRINTED[row.fishery, row.measure]] for row in rows.itertuples()]
    means, errors, stars = zip(*printed, strict=True)
    np.testing.assert_allclose(rows[["mean", "se"]], np.c_[means, errors])
    is_starred = np.array(stars) == "*"
    assert len(rows) == 30
    assert (rows.is_significant == is_starred).sum() == 25
    missed = rows[rows.is_significant_with_overall_se != is_starred]
    assert sorted(missed[["fishery", "measure", "vessels"]].to_numpy().tolist()) == [
        ["hake", "duration_h", 1],  # printed too coarsely: 3.9 and 4.0
        ["hake", "duration_h", 5],  # starred, though it is under half an s.e. from the overall mean
    ]


def test_the_second_statistic_is_welchs_with_the_groups_own_degrees_of_freedom(con):
    tows = made_up_tows().query("fishery == 'ling'")
    rows = con.execute("from marts.crowding where fishery = 'ling' and period = 'day' and measure = 'duration_h'").df()
    assert rows[rows.vessels.isna()].t_with_overall_se.isna().tolist() == [True]
    for row in rows.dropna(subset="vessels").itertuples():
        own = tows.duration_h[tows.start_time.dt.day == row.vessels]
        t = stats.ttest_ind(own, tows.duration_h, equal_var=False).statistic
        expected = (t, tows.duration_h.mean(), tows.duration_h.sem())
        assert (row.t_with_overall_se, row.overall_mean, row.overall_se) == pytest.approx(expected)
        assert row.is_significant_with_overall_se == (abs(t) > stats.t.ppf(0.975, len(own) - 1))


def test_the_report_and_the_saved_query_have_tow_length_and_depth(con):
    ((section,),) = (detail.blocks for detail in crowding_blocks(Reader(con), "ling", 0))
    opening, table, _ = section.blocks
    assert "Duration was higher with 3 and 4 vessels. " in opening.text
    assert "Bottom depth was lower with 3 and 4 vessels." in opening.text
    assert "841 (39.7%)" in opening.text
    lines = table.written.set_index("Vessels")
    assert list(lines.index) == ["1", "2", "3", "4", "5", "Any"]
    assert lines.loc["4", ["Catch (kg)", "Duration (h)", "Bottom depth (m)"]].tolist() == [
        *("140 (9)", "4.5 (0.08) higher", "356 (3) lower")
    ]
    saved = con.execute((ROOT / "sql/crowding.sql").read_text(encoding="utf-8")).df()
    own = saved[(saved.fishery == "ling") & (saved.period == "all")]
    assert own.bottom_depth_m.tolist()[:5] == pytest.approx(PRINTED["ling", "bottom_depth_m"][0])
    assert len(own) == 6


def test_totals_count_each_vessel_once(small):
    with duckdb.connect(small / "warehouse.duckdb", read_only=True) as con:
        totals = con.execute("from marts.fishery_total").df().set_index("fishery")
        records = con.execute("from marts.fishery_effort").df()
    assert totals.core_vessels["hake"] < totals.vessels["hake"]
    for fishery, every in records.groupby("fishery"):
        for prefix, own in (("", every), ("core_", every[every.is_core])):
            found = totals.loc[fishery, [f"{prefix}records", f"{prefix}vessels", f"{prefix}catch_t"]].tolist()
            assert found == pytest.approx([len(own), own.vessel_id.nunique(), own.catch_kg.sum() / 1000])
