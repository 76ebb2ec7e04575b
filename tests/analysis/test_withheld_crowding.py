"""Crowding, totals and effects within vessels give nothing that is withheld. All the data are simulated."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import stored
from analysis.report.confidentiality.catches import Catches
from analysis.report.confidentiality.crowding import published_crowding
from analysis.report.confidentiality.screen import Screen
from analysis.report.sections.crowding import crowding_blocks
from analysis.report.sections.fishery_total import total_blocks
from analysis.standardisation import tables
from analysis.standardisation.charts import residuals
from tests.analysis.reader import Reader
from warehouse.settings.report import Report

MARGIN = 0.2  # no secret's range may be narrower than this share of it

# Each vessel has a cell to itself, but two share one on a day of 1993, and four on a day of 1994. All of those four's
# tows at night are by one of them.
SHARING = """
create temp table ranks as
select fishing_year, vessel_id, row_number() over (partition by fishing_year order by count(*) desc, vessel_id) as place
from marts.fishery_effort where fishery = 'hake' group by fishing_year, vessel_id;
update marts.fishery_effort as effort set start_latitude = -place, start_longitude = 175
from ranks where effort.fishing_year = ranks.fishing_year and effort.vessel_id = ranks.vessel_id;
update marts.fishery_effort
set start_latitude = 0, start_time = make_timestamp(fishing_year, 1, 1, 0, 0, 0),
    is_night = is_night and start_latitude = -1
where fishing_year = 1993 and start_latitude >= -2 or fishing_year = 1994 and start_latitude >= -4;
"""


@pytest.fixture(scope="module")
def con(small, tmp_path_factory):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path_factory.mktemp("sharing"))) as con:
        con.execute(SHARING)
        yield con


def sharing(records):
    return records.groupby([records.start_time.dt.date, "start_latitude"]).vessel_id.transform("nunique")


def behind(row, records):
    """The records of one row of the table of crowding."""
    own = records if pd.isna(row["vessels"]) else records[sharing(records) == row["vessels"]]
    return own if row["period"] == "all" else own[~own.is_night]


class CrowdingReader(Reader):
    """Who also uses the mean catches by crowding, and the totals."""

    def _cells(self, fishery, own):
        super()._cells(fishery, own)
        for row in (row for row in self._table(fishery, "crowding") if row["measure"] == "catch_kg"):
            places, tonnes = behind(row, own).place, row["tows_measured"] / 1000
            total = {"t": row["mean"] * tonnes, "t_rounded_to": row.get("mean_rounded_to", 0) * tonnes}
            self._shown("crowding", f"{row['period']} {row['vessels']}", places, total, "t")
        self._secret("crowding", "night 4.0", own.place[(sharing(own) == 4) & own.is_night])
        for row in self._table(fishery, "total"):
            self._shown("total", "all", own.place, row, "catch_t")
            self._shown("total", "core", own.place[own.is_core], row, "core_catch_t")


@pytest.mark.parametrize("is_rounded", [True, False], ids=["as published", "if only blanked"])
def test_subtraction_gives_a_withheld_mean_catch_only_if_the_others_are_exact(con, tmp_path, is_rounded):
    reader = stored.Reader(con)
    table, catches = published_crowding(reader, "hake", 3), Catches(reader, "hake", "t", 3)
    if not is_rounded:
        exact = published_crowding(reader, "hake", 0)
        table = exact.assign(mean=exact["mean"].where(table["mean"].notna()))
    for name, rows in (("crowding", table), ("total", catches.total()), ("summary", catches.years())):
        rows.to_csv(tmp_path / f"fishery_hake_{name}.csv")
    attacker = CrowdingReader(con, tmp_path, ["hake"], 3)
    secrets = {secret.name: secret for secret in attacker.secrets if secret.kind == "crowding"}
    assert attacker.is_truthful()
    assert set(secrets) == {"all 2.0", "day 2.0", "night 4.0"}
    assert {attacker.is_pinned(secret, MARGIN) for secret in secrets.values()} == {not is_rounded}


def test_every_measure_is_withheld_or_rounded_as_a_catch_is(con):
    records = con.execute("from marts.fishery_effort where fishery = 'hake'").df()
    records["catch_kg_per_h"] = records.catch_kg / records.duration_h
    shown = published_crowding(stored.Reader(con), "hake", 3)
    assert not [name for name in shown if name.startswith(("t_", "overall"))]
    assert shown[shown.vessels.isin([2])][["mean", "se", "verdict"]].isna().all(axis=None)
    others = shown[~shown.vessels.isin([2])].to_dict("records")
    assert len(others) == 2 * 3 * 4
    for row in others:
        own, step = behind(row, records), row["mean_rounded_to"]
        values = own[row["measure"]]
        amounts = 0 * values + records.bottom_depth_m.std() if row["measure"] == "bottom_depth_m" else values
        assert step * len(own) >= MARGIN * amounts.groupby(own.vessel_id).sum().nlargest(2).sum()
        assert row["mean"] / step == pytest.approx(round(row["mean"] / step))
        assert abs(row["mean"] - values.mean()) <= step / 2
        assert f"{row['se']:.6e}"[:8] in {f"{digits:.6f}" for digits in (1, 1.5, 2, 3, 5, 7)}
        assert 0.75 < row["se"] / values.sem() < 1.3
    (detail,) = crowding_blocks(stored.Reader(con), "hake", 3)
    lines = detail.blocks[0].blocks[1].written
    assert set(lines[lines.Vessels == "2"].iloc[:, 4:].to_numpy().flat) == {"withheld"}


def test_a_total_is_rounded_and_that_of_too_few_vessels_is_withheld(con):
    reader = stored.Reader(con)
    (exact,) = reader.rows("marts.fishery_total", fishery="hake")
    text, table = total_blocks(Catches(reader, "hake", "t", 3), "t")
    (total,) = table.frame.to_dict("records")
    by_vessel = reader.read("marts.vessel_year", fishery="hake").groupby("vessel_id").catch_kg.sum() / 1000
    for column in ("catch_t", "core_catch_t"):
        step = total[f"{column}_rounded_to"]
        assert step >= MARGIN * by_vessel.nlargest(2).sum()
        assert total[column] == step * round(exact[column] / step)
        assert f"about {total[column]:,.0f} t" in text.text
    text, table = total_blocks(Catches(reader, "hake", "t", exact["core_vessels"] + 1), "t")
    assert table.frame.core_catch_t.isna().all()
    assert text.text.endswith(f"records and {exact['core_vessels']} vessels.")


def test_an_older_warehouse_has_neither(con):
    older = con.cursor()
    older.begin()
    older.execute("drop view intermediate.int_crowding_vessel; drop view marts.fishery_total")
    reader = stored.Reader(older)
    assert [*crowding_blocks(reader, "hake", 3), *total_blocks(Catches(reader, "hake", "t", 3), "t")] == []
    older.rollback()


def test_method_within_vessel_has_a_quantile_plot_of_effects_that_are_not_named(con):
    records = con.execute("from marts.fishery_effort where fishery = 'hake' and is_core and catch_kg > 0").df()
    levels = records.groupby(["vessel_id", "method"]).ngroup()
    records["catch_kg"] *= np.random.default_rng(1).lognormal(0, 0.4, levels.max() + 1)[levels]
    fit = analysis.standardise(records, random=["vessel_id/method"], diagnostics=False)
    whole = {table: fit.tables[table.name] for table in tables.ALL}
    reader = stored.Reader(con)
    shown = Screen.of(reader, Report()).model_tables(reader, "unstored", whole, {})
    exact, rows = (own[tables.RANDOM_EFFECT].query("term == 'vessel_id/method'") for own in (whole, shown))
    assert rows.level.tolist() == [f"#{rank:02d}" for rank in range(1, len(exact) + 1)]
    assert rows.effect_se.isna().all()
    gaps = np.abs(rows.effect.to_numpy() - np.sort(exact.effect))
    assert 0.01 < gaps.max() / exact.effect.std() < 0.07
    (chart,) = (chart for chart in residuals.charts(shown.__getitem__) if chart.name == "random_effects")
    panels = {axes.get_title("left"): axes.lines[0].get_ydata() for axes in chart.figure().axes}
    assert list(panels) == ["Vessel", "Method within vessel"]
    np.testing.assert_allclose(panels["Method within vessel"], rows.effect / rows.effect.std())
