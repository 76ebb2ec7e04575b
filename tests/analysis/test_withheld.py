"""What is withheld cannot be worked out from what is published. All the data are simulated."""

import re
import shutil
from xml.etree import ElementTree

import duckdb
import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import stored
from analysis.drawing import Chart
from analysis.report.calendars import Calendars
from analysis.report.confidentiality.exploration import WHERE_AND_WHEN
from analysis.report.confidentiality.residuals import screen_residuals
from analysis.report.confidentiality.rounding import exposure, protect
from analysis.report.confidentiality.screen import Screen
from analysis.report.files import write_csv
from analysis.report.page import Page
from analysis.report.sections.analyses import read_analyses
from analysis.report.sections.contents import Contents
from analysis.report.sections.exploration.section import exploration_blocks
from analysis.standardisation import tables
from tests.analysis.exploring_reader import ExploringReader, readers
from tests.analysis.reader import Reader
from tests.support import frame
from warehouse.settings.report import Report

MARGIN = 0.2  # no secret's range may be narrower than this share of it

# A year and an area left to one vessel, and a fishery that is another less one vessel. The report counts vessels
# from the records, so only those are changed. The threshold table would no longer match them.
AWKWARD = """
set variable lone = (select mode(vessel_id) from marts.fishery_effort where fishery = 'hake' and is_core);
update marts.fishery_effort set vessel_id = getvariable('lone') where fishing_year = 1993 or stat_area = '401';
delete from marts.core_fleet_grid;
insert into config.fishery select * replace ('most' as fishery) from config.fishery where fishery = 'hake';
insert into marts.fishery_effort select * replace ('most' as fishery) from marts.fishery_effort
where fishery = 'hake' and vessel_id <> getvariable('lone');
insert into marts.fishery_summary by name
select
    fishery, fishing_year, count(*) as records, sum(catch_kg) / 1000 as catch_t, count(distinct vessel_id) as vessels,
    count(*) filter (is_core) as core_records, sum(catch_kg) filter (is_core) / 1000 as core_catch_t
from marts.fishery_effort where fishery = 'most' group by all;
"""


@pytest.fixture(scope="module")
def awkward(small, tmp_path_factory):
    """The warehouse, and its report's tables without the drawing."""
    folder = tmp_path_factory.mktemp("withheld")
    (folder / "tables").mkdir()
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", folder)) as con:
        con.execute(AWKWARD)
        page = Page()
        for section in Contents(con).sections():
            page.node(section)
        for name, table in page.tables.items():
            write_csv(table, folder / name)
        yield con, folder / "tables", page


def test_stress_tests_name_no_vessel_or_record(awkward):
    con, folder, _ = awkward
    (stored,) = con.execute("select explanation from results.stress_test where test = 'without each vessel'").fetchone()
    assert "“" in stored
    published = pd.concat(pd.read_csv(path) for path in folder.glob("*_stress_test.csv")).explanation
    assert published.str.match("Without vessel [a-z]{2},").sum() == 2
    assert not published.str.contains("“").any()


def attack(con, folder):
    """The kinds of secret that were tried, and the names of those that were pinned."""
    kinds, pinned = set(), []
    for reader in readers(con, folder, 3):
        assert reader.is_truthful()
        kinds |= {secret.kind for secret in reader.secrets}
        pinned += [secret.name for secret in reader.secrets if reader.is_pinned(secret, MARGIN)]
    return kinds, pinned


@pytest.mark.slow
def test_nothing_withheld_from_the_demo_can_be_worked_out(demo):
    with duckdb.connect(demo / "warehouse.duckdb", read_only=True) as con:
        kinds, pinned = attack(con, demo / "output/tables")
    assert kinds >= {"cell", "map", "period", "vessel", "outside the core"}
    assert pinned == []


def test_nor_can_one_vessels_year_or_area_or_the_gap_between_two_fisheries(awkward):
    kinds, pinned = attack(*awkward[:2])
    assert kinds >= {"year", "cell", "period", "species", "between fisheries"}
    assert pinned == []


def test_the_reader_does_pin_catches_that_are_only_blanked(awkward, tmp_path):
    con, folder, _ = awkward
    for name, mart in (("summary", "fishery_summary"), ("catch_by_year", "catch_by_year")):
        exact = con.execute(f"from marts.{mart} where fishery = 'hake' order by all").df()
        is_shown = pd.read_csv(folder / f"fishery_hake_{name}.csv").catch_t.notna()
        exact.assign(catch_t=exact.catch_t.where(is_shown)).to_csv(tmp_path / f"fishery_hake_{name}.csv")
    reader = Reader(con, tmp_path, ["hake"], 3)
    areas = [secret for secret in reader.secrets if "stat_area" in secret.name and "1993" not in secret.name]
    assert len(areas) > 3
    assert all(reader.is_pinned(secret, MARGIN) for secret in areas)


def test_the_step_follows_the_leading_vessels_and_those_with_no_catch_do_not_count():
    records = """
        from (values
            (1, 'a', 50e3), (1, 'b', 40e3), (1, 'c', 39e3), (1, 'd', 34e3),
            (2, 'a', 9e3), (2, 'b', 0), (2, 'c', 0),
            (3, 'a', 9e3), (3, 'b', 9e3), (3, null, 9e3),
            (4, 'a', 0), (4, 'b', 0), (4, 'c', 0)
        ) as records (cell, vessel_id, caught)
    """
    reader = stored.Reader(duckdb.connect().execute(f"create table records as {records}"))
    exposed = exposure(reader, reader.table("main.records"), ["cell"], 3)
    cells = pd.DataFrame(
        {"cell": [1, 2, 3, 4, 5], "catch_t": [163, 9, 27, 0, 1], "catch_count": [163e3, 9e3, 27e3, 0, 1]}
    )
    np.testing.assert_array_equal(protect(cells, "catch_t", exposed).catch_t, [160, np.nan, np.nan, 0, np.nan])
    np.testing.assert_array_equal(protect(cells, "catch_count", exposed).catch_count_rounded_to[:2], [20e3, np.nan])


def test_totals_and_shares_outside_the_fisheries_tables_are_no_finer(demo):
    def published(name):
        return pd.read_csv(demo / f"output/tables/{name}.csv")

    balance = published("grooming_balance").set_index("source_table").loc["catch"]
    by_vessel = frame(
        demo,
        "select sum(catch_kg) as kg from marts.groomed_catch join marts.groomed_effort using (event_id) "
        "group by vessel_id",
    ).kg
    assert balance.kept_kg_rounded_to >= MARGIN * by_vessel.nlargest(2).sum()
    assert balance.kept_kg % balance.kept_kg_rounded_to == 0
    assert abs(balance.kept_kg - by_vessel.sum()) <= balance.kept_kg_rounded_to / 2
    assert balance.raw_kg == balance.kept_kg + balance.dropped_kg
    years, cells = published("fishery_hake_summary").set_index("fishing_year"), published("fishery_hake_catch_by_year")
    from_rounded = (cells.catch_t / cells.fishing_year.map(years.catch_t)).clip(upper=1)
    np.testing.assert_allclose(cells.catch_share, from_rounded, atol=0.0051)
    assert set(years.share_of_landings_rounded_to) <= {0.05, 0.1, 0.2}
    checks = published("hake_lognormal_checks_data").set_index("check_name")
    assert checks.value[["share_of_landings", "catch_below_top_five"]].isna().all()
    assert re.findall(r"\d+%", checks.explanation["share_of_landings"]) == ["30%"]


def test_the_page_holds_only_the_published_catches(demo):
    html = (demo / "output/report.html").read_text(encoding="utf-8")
    table = html.split("tables/fishery_hake_summary.csv")[1].split("</table>")[0]
    shown = [float(re.findall(r"<td[^>]*>(.*?)</td>", row)[2].replace(",", "")) for row in table.split("<tr>")[2:]]
    assert shown == pd.read_csv(demo / "output/tables/fishery_hake_summary.csv").catch_t.tolist()


@pytest.mark.slow
def test_the_figures_hold_only_the_published_catches(drawn_demo):
    # A circle's path starts at its foot, and its first curve ends at its side.
    figure = ElementTree.parse(drawn_demo / "output/figures/fishery_hake_catch_by_year.svg")
    circles = figure.find(".//{*}g[@id='PathCollection_1']").findall("{*}path")
    points = [[float(x) for x in re.findall(r"-?[\d.]+", circle.get("d"))] for circle in circles if circle.get("d")]
    areas = np.array([np.ptp(point[::2]) ** 2 for point in points])
    cells = pd.read_csv(drawn_demo / "output/tables/fishery_hake_catch_by_year.csv").dropna(subset=["level", "catch_t"])
    varied = cells[cells.groupby("dimension")["level"].transform("nunique") > 1]
    first = varied[varied.dimension == varied.dimension.min()].catch_t
    np.testing.assert_allclose(np.sort(areas) / areas.max(), np.sort(first) / first.max(), atol=1e-4)


def test_a_year_of_one_vessel_keeps_its_index_but_no_rate_can_scale_it(awkward):
    _, folder, page = awkward
    assert 1993 in set(pd.read_csv(folder / "fixed_cpue_index.csv").dropna(subset="value").fishing_year)
    effects = pd.read_csv(folder / "fixed_term_effect.csv", dtype={"level": str})
    assert set(effects.level[effects.term == "fishing_year"]) == {"1991", "1992", "1994", "1995"}
    assert effects[["expected", "lower_95", "upper_95"]].isna().all(axis=None)
    assert "intercept" not in set(pd.read_csv(folder / "fixed_model_coefficient.csv").term)
    plain = pd.read_csv(folder / "fixed_unstandardised_index.csv")
    assert plain.catch_rate.isna().all()
    assert plain.value.isna().equals(plain.fishing_year == 1993)
    assert plain.value[plain.series == "geometric_mean"].prod() == pytest.approx(1)  # so the gap is no quotient
    assert "catch_rate" not in pd.read_csv(folder / "fixed_rate_by_tow_length.csv")
    assert "figures/fixed_expected" not in page.charts
    _, across, _ = page.charts["figures/fixed_residuals"].draw.args[0].observed_by_fitted
    assert across[0] < 0 < across[-1]


@pytest.mark.slow
def test_only_levels_with_enough_vessels_have_effects_and_numbered_people_are_not_named(awkward):
    con = awkward[0].cursor()
    con.begin()
    con.execute("alter table marts.fishery_effort add column skipper_id double")
    con.execute("update marts.fishery_effort set skipper_id = 7000 + month % 2")
    records = con.execute("from marts.fishery_effort where fishery = 'hake' and is_core and catch_kg > 0").df()
    terms = ["skipper_id", "stat_area", "method", "stat_area:method", "bins(bottom_depth_m, 20)", "poly(duration_h, 2)"]
    fit = analysis.standardise(records, terms=terms, random=["fishing_year:stat_area"])
    whole = {table: fit.tables[table.name] for table in tables.ALL}
    whole[tables.RESIDUAL] = whole[tables.RESIDUAL][:0]  # as it is not stored
    screen = Screen(Report(), {}, {"skipper_id"}, {"hake": True})
    shown = screen.model_tables(stored.Reader(con), "unstored", whole, {})
    coefficients = whole[tables.COEFFICIENT]
    whole[tables.COEFFICIENT] = coefficients.assign(is_estimated=coefficients.level != "401")  # a thin reference level
    against_thin = screen.model_tables(stored.Reader(con), "unstored", whole, {})
    con.rollback()

    def levels(table, term):
        return set(shown[table].level[shown[table].term == term])

    def enough(cells):
        vessels = records.vessel_id.groupby(cells).nunique()
        assert vessels.min() < 3 <= vessels.max()
        return set(vessels.index[vessels >= 3])

    assert levels(tables.TERM_EFFECT, "stat_area") == enough(records.stat_area)
    assert levels(tables.COEFFICIENT, "stat_area") == enough(records.stat_area)
    assert "stat_area" not in set(against_thin[tables.COEFFICIENT].term)
    depths = (records.bottom_depth_m // 20 * 20).map(lambda low: f"{low:.0f} to {low + 20:.0f}")
    assert levels(tables.TERM_EFFECT, "bins(bottom_depth_m, 20)") == enough(depths)
    cells = records.fishing_year.astype(str) + ":" + records.stat_area
    assert levels(tables.RANDOM_EFFECT, "fishing_year:stat_area") == enough(cells)
    assert levels(tables.COEFFICIENT, "stat_area:method") <= enough(records.stat_area + ":" + records.method)
    assert levels(tables.COEFFICIENT, "poly(duration_h, 2)") == {"1", "2"}
    assert len(levels(tables.TERM_EFFECT, "poly(duration_h, 2)")) > 12
    assert levels(tables.TERM_EFFECT, "skipper_id") == {"#1", "#2"}
    areas = shown[tables.TERM_EFFECT].query("term == 'stat_area'")
    assert np.average(areas.effect, weights=areas.records) == pytest.approx(0, abs=1e-12)


# Everything that is published of a fishery. A new table or figure goes here once a test in this file attacks it.
BY_THE_READER = {"summary", "filters", "catch_by_year", "core_thresholds", "map", "map_by_period", "species_by_year"}
BY_THE_RULES = {"effort_by_year", "covariate_by_year", "category_by_year"}
IN_TEST_WITHHELD_CROWDING = {"crowding", "total"}
WITHOUT_CATCH_OR_EFFORT = {"vessel_year", "headers"}
FIGURES = {"catch_by_year", "map", "map_by_period", "effort", "covariates", "categories", "species_mix", "core_fleet"}


def test_no_table_or_figure_of_a_fishery_escapes_these_tests(awkward):
    def names(files):
        return {found[1] for file in files if (found := re.search(r"/fishery_(?:hake|ling)_(\w+)", file))}

    page = awkward[2]
    assert names(page.tables) <= BY_THE_READER | BY_THE_RULES | IN_TEST_WITHHELD_CROWDING | WITHOUT_CATCH_OR_EFFORT
    assert names(page.charts) == FIGURES


# A model's table is published whole unless `Screen.model_tables` screens it. List a new one once that is settled.
OF_A_MODEL = """
    area_group area_index beside_index box_cox censoring cpue_index density_map distribution_comparison fold_score
    implied_index index_covariance index_part influence influence_summary level_index model_basis model_candidate
    model_check model_coefficient model_exclusion model_residual model_step model_summary predictive_score random_effect
    rate_by_tow_length record_targeting reference_value residual_map residual_summary sentence shared_error
    spatial_summary split_index step_index stress_index stress_test targeting_species targeting_year term_distribution
    term_effect term_stability unstandardised_index variance_component vessel_effect vessel_power
"""


def test_a_new_table_of_a_model_is_not_published_unawares():
    assert {table.name for table in tables.ALL} == set(OF_A_MODEL.split())


def test_the_tables_of_sensitivities_hold_only_indices_counts_and_words(demo):
    """An index is not withheld, so list a new column once it is known to give no catch."""
    of_indices = {"analysis", "fishing_year", "value", "base", "annual_trend", "overall_trend", "trend_change"}
    of_indices |= {"largest_change", "largest_change_year", "aic_change", "bic_change"}
    others = {"records", "shared_years", "status", "differences", "serious_findings"}
    folder = demo / "output/tables"
    paths = [*folder.glob("*_sensitivities.csv"), *folder.glob("*_sensitivity_indices.csv")]
    assert {column for path in paths for column in pd.read_csv(path)} == of_indices | others


@pytest.fixture
def changeable(awkward):
    """The warehouse, with the lone vessel known by its flag and skipper, in a transaction that is then undone."""
    con = awkward[0].cursor()
    con.begin()
    (lone,) = con.execute("select min(vessel_id) from marts.fishery_effort where fishing_year = 1993").fetchone()
    con.execute("update marts.fishery_effort set flag = if(vessel_id = ?, 'LONE', 'NZL')", [lone])
    yield con
    con.rollback()


def explored(con, **settings):
    """Each table of the hake fishery's exploration, and the data of each figure."""
    reader = stored.Reader(con)
    found = {}
    for block in exploration_blocks(reader, Screen.of(reader, Report(**settings)), "hake"):
        if isinstance(block, Chart):
            found[f"figure of {block.name}"] = block.draw.args[0]
        elif hasattr(block, "frame"):
            found[block.name] = block.frame
    return found


@pytest.mark.slow
def test_no_table_or_figure_moves_with_the_records_of_a_year_that_one_vessel_fished(changeable):
    """The change is too small to alter a rounded figure here, so whatever shows it is exact. That needs no list."""
    before, open_before = explored(changeable), explored(changeable, confidential=False)
    changeable.execute("""
        update marts.fishery_effort
        set catch_kg = catch_kg * 1.00001, duration_h = duration_h * 1.00001, bottom_depth_m = bottom_depth_m * 1.00001
        where fishing_year = 1993;
        update raw.catch set catch_kg = catch_kg * 1.00001
        where event_id in (select event_id from marts.fishery_effort where fishing_year = 1993)
    """)
    after, open_after = explored(changeable), explored(changeable, confidential=False)
    moved = {name for name in open_before if not open_before[name].round(9).equals(open_after[name].round(9))}
    assert moved >= {"effort_by_year", "covariate_by_year", "species_by_year", "map_by_period", "figure of effort"}
    assert [name for name in before if not before[name].equals(after[name])] == []


def test_the_reader_does_pin_a_period_or_a_species_that_is_not_rounded(awkward, tmp_path):
    con, folder, _ = awkward
    for fishery in ("hake", "most"):
        exact = con.execute("from marts.species_by_year where fishery = ? and vessels >= 3", [fishery]).df()
        exact.to_csv(tmp_path / f"fishery_{fishery}_species_by_year.csv")
    reader = ExploringReader(con, tmp_path, ["hake", "most"], 3)
    gaps = [own for own in reader.secrets if own.name == "HAK in most 1992 against hake"]
    assert [reader.is_pinned(secret, MARGIN) for secret in gaps] == [True]
    shutil.copy(folder / "fishery_hake_map_by_period.csv", tmp_path)
    assert ExploringReader(con, tmp_path, ["hake"], 3).is_truthful()
    periods = pd.read_csv(tmp_path / "fishery_hake_map_by_period.csv")
    periods.assign(catch_t_rounded_to=0).to_csv(tmp_path / "fishery_hake_map_by_period.csv")
    assert not ExploringReader(con, tmp_path, ["hake"], 3).is_truthful()


def test_effort_and_the_records_of_a_level_are_withheld_and_rounded_as_catches_are(changeable):
    shown = explored(changeable, public_covariates=["flag"])
    records = changeable.execute("from marts.fishery_effort where fishery = 'hake'").df()
    hours = shown["effort_by_year"].query("measure == 'duration_h'").set_index("fishing_year")
    flags = shown["category_by_year"].query("covariate == 'flag'").set_index("fishing_year")
    by_vessel = records.groupby(["fishing_year", "vessel_id"]).duration_h.sum()
    counts = records[records.flag == "NZL"].groupby(["fishing_year", "vessel_id"]).size()
    for table, column, amounts in ((hours, "total", by_vessel), (flags, "records", counts)):
        assert set(table[column].dropna().index) == set(records.fishing_year) - {1993}
        for year, row in table.dropna(subset=column).iterrows():
            step = row[f"{column}_rounded_to"]
            assert step >= MARGIN * amounts[year].nlargest(2).sum()
            assert row[column] % step == 0
            assert abs(row[column] - amounts[year].sum()) <= step / 2
    assert not any(table.isin(["LONE", "O'Brien", "Māui"]).any(axis=None) for table in shown.values())
    assert set(shown["category_by_year"].query("covariate == 'skipper'").level) == {"#1", "#2", "#3"}
    assert "Māui" in set(explored(changeable, public_covariates=["skipper"])["category_by_year"].level)


def test_no_covariate_by_year_can_be_solved_for_each_vessels_value(changeable):
    """If each vessel keeps to one value, its published records by year make the yearly figures equations in those."""
    changeable.execute("""
        update marts.fishery_effort
        set flag = ['NZL', 'JPN'][1 + cast(hash(vessel_id) % 2 as int)], length_m = 20 + hash(vessel_id) % 41
    """)
    records = changeable.execute("from marts.fishery_effort where fishery = 'hake'").df()

    def solvable(**settings):
        shown = explored(changeable, **settings)
        names = {*shown["category_by_year"].covariate, *shown["covariate_by_year"].covariate} - set(WHERE_AND_WHEN)
        return {name for name in names if records.groupby(["vessel_id", "fishing_year"])[name].nunique().max() == 1}

    assert solvable(confidential=False) >= {"flag", "length_m"}
    assert solvable() == set()


def test_a_quartile_is_rounded_and_shared_by_enough_vessels(changeable):
    changeable.execute("update marts.fishery_effort set length_m = 20 + hash(vessel_id) % 4001 / 100")
    records = changeable.execute("from marts.fishery_effort where fishery = 'hake'").df()
    shown = explored(changeable, public_covariates=["length_m"])["covariate_by_year"]
    values = shown.melt(["covariate", "fishing_year", "rounded_to"], ["lower_quartile", "median", "upper_quartile"])
    assert values.value[values.fishing_year == 1993].isna().all()
    assert set(values.dropna().covariate) >= {"start_latitude", "bottom_depth_m", "length_m"}
    for row in values.dropna().itertuples():
        year = records[records.fishing_year == row.fishing_year]
        assert row.value / row.rounded_to == pytest.approx(round(row.value / row.rounded_to))
        assert year.vessel_id[(year[row.covariate] - row.value).abs() <= row.rounded_to / 2 + 1e-9].nunique() >= 3


def test_a_variable_that_is_made_from_the_catch_is_not_described(changeable):
    changeable.execute("insert into config.variable (variable, made_from) values ('duration_h', ['catch_kg'])")
    assert "duration_h" not in set(explored(changeable)["covariate_by_year"].covariate)
    assert "duration_h" in set(explored(changeable, confidential=False)["covariate_by_year"].covariate)


def test_a_withheld_groups_mean_residual_is_not_the_only_one_missing(awkward):
    con, folder, _ = awkward
    whole = con.execute("from results.residual_summary where analysis = 'stepwise'").df()
    shown = pd.read_csv(folder / "stepwise_residual_summary.csv", dtype={"level": str})
    assert (shown.vessels >= 3).all()
    assert (shown.records >= 10).all()
    assert shown["mean"].equals(shown["mean"].round(2))
    assert set(shown.level[shown.covariate == "skipper"]) == {"#1", "#2", "#3"}
    assert "vessel_id" in set(whole.covariate) - set(shown.covariate)
    thin = whole.assign(vessels=whole.vessels.mask((whole.covariate == "month") & (whole.level == "3"), 2))
    months = screen_residuals(thin, 3, lambda _: False).query("covariate == 'month'")
    assert len(months) == (whole.covariate == "month").sum() - 2
    assert "3" not in set(months.level)


@pytest.mark.slow
def test_a_figure_that_has_lost_points_says_that_they_are_withheld(awkward):
    def charts(**settings):
        reader, report = stored.Reader(awkward[0]), Report(**settings)
        analyses = read_analyses(reader, Screen.of(reader, report), Calendars.of(reader, report), {})
        return {chart.name: chart for each in analyses if each.name == "fixed" for chart in each.charts}

    def points(chart):
        return sum(pd.notna(np.asarray(line.get_ydata())).sum() for axes in chart.figure().axes for line in axes.lines)

    whole, screened = charts(confidential=False), charts()
    broken = {name for name, chart in screened.items() if points(chart) < points(whole[name])}
    assert broken >= {"index", "steps"}
    # The residuals lose only their panel for vessel, which leaves no gap in the others.
    before, after = (dict(own["residuals_by_covariate"].draw.args[0]) for own in (whole, screened))
    assert all(len(rows) == len(before[covariate]) for covariate, rows in after.items())
    assert "withheld" not in screened["residuals_by_covariate"].caption
    broken.remove("residuals_by_covariate")
    assert [name for name in broken if "withheld" not in screened[name].caption] == []
    assert "withheld" not in screened["cdi_vessel_id"].caption
    assert not any("confidentiality" in chart.caption for chart in whole.values())
