import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from tests.support import ROOT, copy_of, cpue, dbt_by_hand, frame, rows, shared_data
from warehouse.settings.grooming import Rules


@pytest.fixture(scope="module")
def planted(demo):
    return pd.read_csv(demo / "truth/planted_errors.csv", dtype=str)


def test_every_rule_has_a_model_and_a_unit_test():
    folder = ROOT / "dbt_project/models/intermediate/rules"
    tested = {test["model"] for test in yaml.safe_load((folder / "_unit_tests.yml").read_text())["unit_tests"]}
    assert tested == {path.stem for path in folder.glob("*.sql")} == {f"rule_{name}" for name in Rules.model_fields}


def test_every_planted_error_is_found_by_its_rule(demo, planted):
    log = frame(demo, "select rule, if(source_table = 'landing', trip_id, event_id) as id from marts.grooming_log")
    wanted = set(zip(planted.rule, planted.event_id.fillna(planted.trip_id), strict=True))
    assert wanted - set(zip(log.rule, log.id, strict=True)) == set()
    # The fleet has no liners, and its ids are numbers.
    assert set(Rules.model_fields) - set(planted.rule) == {
        *("hooks_and_sets_swapped", "missing_pot_count", "name_case", "revised", "replaced", "unit_change"),
        "false_zero",  # nor does it count its fish
    }


def test_clean_records_are_left_alone(demo, planted):
    altered = frame(demo, "select distinct event_id from marts.grooming_log where source_table <> 'landing'")
    ((events,),) = rows(demo, "select count(distinct event_id) from raw.effort")
    assert (~altered.event_id.isin(planted.event_id)).sum() <= 0.005 * (events - planted.event_id.nunique())


@pytest.mark.parametrize("model", ["hake_lognormal", "hake_by_day"])
def test_the_index_recovers_the_trend_that_raw_cpue_hides(demo, model):
    truth = np.log(pd.read_csv(demo / "truth/abundance.csv").HAK)

    def error(table, where=""):
        values = frame(
            demo, f"select value from results.{table} where analysis = ? {where} order by fishing_year", model
        )
        return np.std(np.log(values.value) - truth)

    assert error("cpue_index") < 0.06
    assert error("unstandardised_index", "and series = 'geometric_mean'") > 0.25


def test_the_log_explains_every_difference_between_raw_and_groomed(demo):
    for column in ("duration_h", "speed_kn", "bottom_depth_m", "start_latitude", "end_latitude", "target_species"):
        differing = rows(
            demo,
            f"select record_id, r.{column}::text, g.{column}::text from raw.effort r "
            f"join marts.groomed_effort g using (record_id) where r.{column} is distinct from g.{column} order by 1",
        )
        logged = rows(
            demo,
            "select record_id, old_value, new_value from marts.grooming_log "
            "where column_name = ? and action in ('corrected', 'imputed') order by 1",
            column,
        )
        assert differing == logged != []


@pytest.mark.slow
def test_the_reconciliation_test_fails_when_a_kilogram_goes_missing(demo, tmp_path, capfd):
    project = copy_of(demo, tmp_path)
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update marts.groomed_landing set green_weight_kg = green_weight_kg - 1 where source_line = 2")
    dbt_by_hand(project, "test", "--select", "raw_equals_kept_plus_dropped", expect=1)
    assert "FAIL 1 raw_equals_kept_plus_dropped" in capfd.readouterr().out


def test_crowding_matches_pandas_and_scipy(demo):
    tows = frame(demo, "select * from marts.fishery_effort where fishery = 'hake' and start_latitude is not null")
    tows = tows.dropna(subset="vessel_id")
    cells = [
        tows.start_time.dt.date,
        *(np.floor(np.round(tows[c] * 5, 9)) for c in ("start_latitude", "start_longitude")),
    ]
    tows = tows.assign(vessels=tows.groupby(cells).vessel_id.transform("nunique"), rate=tows.catch_kg / tows.duration_h)
    for period, subset in (("all", tows), ("day", tows[~tows.is_night])):
        table = frame(
            demo,
            "from marts.crowding where fishery = 'hake' and measure = 'catch_kg_per_h' and period = ? and vessels < 3",
            period,
        )
        assert len(table) == 2
        for row in table.itertuples():
            rates = subset.rate[subset.vessels == row.vessels]
            test = stats.ttest_1samp(rates.dropna(), subset.rate.mean())
            assert (row.tows, row.is_significant) == (len(rates), test.pvalue < 0.05)
            assert (row.mean, row.se, row.t_statistic) == pytest.approx((rates.mean(), rates.sem(), test.statistic))


def test_descriptive_marts_add_up_to_the_fishery(demo):
    totals = rows(demo, "select sum(catch_t) from marts.catch_by_year where fishery = 'hake' group by dimension")
    ((total,),) = rows(demo, "select sum(catch_kg) / 1000 from marts.fishery_effort where fishery = 'hake'")
    assert [row[0] for row in totals] == pytest.approx([total] * 6)
    for fishery, rule in (
        ("hake", "catch_share = 0.8 and consecutive_years = 3"),
        ("hake_daily", "min_trips = 3 and min_years = 4"),
    ):
        assert rows(demo, f"select vessels from marts.core_fleet_grid where fishery = ? and {rule}", fishery) == rows(
            demo, "select count(*) from marts.core_vessels where fishery = ?", fishery
        )
    ((share,),) = rows(demo, "select avg(share_of_landings) from marts.landings_coverage where fishery = 'hake_daily'")
    assert 0.95 < share <= 1


@pytest.mark.slow
def test_real_tows_from_british_columbia_pass_default_grooming(tmp_path):
    (tmp_path / "cpue.toml").write_text(f"""
        [[source]]
        table = "effort"
        path = '{shared_data("bc-trawl/tows_1996_2007.csv")}'
        units = {{ duration_h = "min" }}
        constants = {{ form_type = "TCEPR", method = "BT" }}
        [source.columns]
        event_id = "EID"
        vessel_id = "cfv"
        start_time = "date"
        start_longitude = "X"
        start_latitude = "Y"
        end_longitude = "X2"
        end_latitude = "Y2"
        bottom_depth_m = "fdep"
        duration_h = "eff"
    """)
    cpue(tmp_path, "refresh")
    untouched = "select count(*) from marts.groomed_effort anti join marts.grooming_log using (event_id)"
    assert rows(tmp_path, untouched)[0][0] >= 0.98 * 9565
