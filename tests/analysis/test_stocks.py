"""Series that share a name or a stock are kept apart. All data are simulated."""

from pathlib import Path
from types import SimpleNamespace

import duckdb
import ibis
import jinja2
import numpy as np
import pandas as pd
import pytest

from analysis.catchability.extreme_years import search
from analysis.catchability.settings import ExtremeYears
from analysis.export import series as export
from analysis.production.inputs import read_catches, read_indices, stock_findings
from analysis.production.model import fit_stock
from analysis.production.runner import _of_own_stock
from analysis.production.settings import Production
from analysis.proportionality.comparison import OPTIONAL, fit_pairs
from analysis.proportionality.kind import COMPARISON
from analysis.proportionality.populations import assemble
from analysis.proportionality.settings import Comparison
from analysis.reading import as_frame
from analysis.standardisation.records.beside import named_series
from analysis.trust import loaded_series
from warehouse.errors import SettingsError

YEARS = np.arange(2000, 2012)
PAIRED_INDEX = Path(__file__).parents[2] / "dbt_project/models/marts/indices/paired_index.sql"


def series(name, stock, species="COD", kind="cpue", age=None, years=YEARS, scale=1):
    noise = np.random.default_rng(list(name.encode())).lognormal(0, 0.1, len(years))
    labels = {"series": name, "stock": stock, "species": species, "kind": kind, "age": age, "origin": "loaded"}
    values = {"year": years, "value": scale * noise * np.linspace(1, 0.3, len(years)), "cv": 0.2}
    rows = pd.DataFrame(labels | values | {"gear": None, "species_group": None})
    return rows.astype({"age": "Int64"} | dict.fromkeys(["stock", "species", "gear", "species_group"], "str"))


def paired(index, cpue, reference, analysis="all"):
    """The rows of marts.paired_index."""
    sql = jinja2.Template(PAIRED_INDEX.read_text(encoding="utf-8")).render(
        config=lambda **_: "", source=lambda _, name: name, ref=str, listed=lambda *_: "true"
    )
    members = pd.DataFrame({"analysis": analysis, "role": ["cpue", "reference"], "series": [cpue, reference]})
    limits = dict.fromkeys(["first_year", "last_year", "first_age", "last_age"], np.nan)
    with duckdb.connect() as con:
        con.register("comparison", members.assign(shift_years=0, **limits))
        con.register("abundance_index", pd.concat(index))
        return as_frame(con.execute(sql).df(), ["year", "cpue", "reference"], OPTIONAL)


def partners(pairs):
    return set(zip(pairs.cpue_series, pairs.reference_series, strict=True))


def test_only_series_that_are_both_named_are_paired_across_species():
    index = [series(f"{code}_{kind}", "NS", code, kind) for code in ("COD", "HAD") for kind in ("cpue", "survey")]
    assert partners(paired(index, "*", "*")) == {("COD_cpue", "COD_survey"), ("HAD_cpue", "HAD_survey")}
    assert partners(paired(index, "COD_cpue", "*")) == {("COD_cpue", "COD_survey")}
    assert partners(paired(index, "COD_cpue", "HAD_survey")) == {("COD_cpue", "HAD_survey")}
    assert partners(paired([index[0], series("any", "NS", None, "survey")], "*", "*")) == {("COD_cpue", "any")}


def test_a_star_fits_each_species_and_age_to_the_series_that_have_it():
    index = [series(name, "NS", age=age) for name in ("trawl", "seine") for age in (2, 3)]
    index += [series(name, "NS", kind="survey", age=age) for name, age in (("wide", 2), ("wide", 3), ("young", 2))]
    index += [series("line", "NS", "HAD", age=2), series("net", "NS", "HAD", age=2)]
    index += [series("other", "NS", "HAD", "survey", age=2)]
    fits = fit_pairs(paired(index, "*", "*"), Comparison(method="structural", cpue=["*"], reference=["*"])).estimates
    assert fits.groupby(["species", "age"]).reference_series.agg(list).to_dict() == {
        ("COD", 2): ["wide, young"] * 2,
        ("COD", 3): ["wide"] * 2,
        ("HAD", 2): ["other"] * 2,
    }
    assert set(fits.pairs) == {len(YEARS)}


def test_a_survey_with_no_stock_is_in_one_population_or_draws_a_warning():
    index = [series("survey", None), series("model", None), series("a", "A"), series("b", "B"), series("more", None)]
    a, b, model = (paired(index, name, "survey", name) for name in ("a", "b", "model"))
    together = assemble(pd.concat([a, model, paired(index, "model", "more", "more")]))
    assert [population.logs.shape[1] for population in together.populations] == [4]
    assert not together.findings
    assert not assemble(model).findings
    assert [finding.kind for finding in assemble(pd.concat([a, b, model])).findings] == ["stock_ambiguous"]


@pytest.mark.parametrize(
    ("reference", "changed", "is_stale"),
    [(["*"], "model", False), (["*"], "trawl", True), (["*", "model"], "model", True)],
)
def test_a_starred_comparison_reads_no_model_that_it_does_not_name(reference, changed, is_stale):
    inputs = COMPARISON.inputs(Comparison(cpue=["*"], reference=reference))
    with duckdb.connect() as con:
        con.register("given", pd.concat([series("trawl", "A"), series("model", None).assign(origin="fitted")]))
        con.execute("create schema marts; create table marts.abundance_index as from given")
        before = [rows.checksum(con) for rows in inputs]
        con.execute("update marts.abundance_index set value = 2 * value where series = ?", [changed])
        assert (before != [rows.checksum(con) for rows in inputs]) == is_stale


@pytest.fixture
def alike():
    """One name in two stocks, with no year in common to give them away."""
    return pd.concat([series("trawl", "A", years=YEARS[:6]), series("trawl", "B", years=YEARS[6:], scale=100)])


def test_a_production_model_takes_its_own_stock(alike):
    table = pd.DataFrame({"year": YEARS, "catch_t": 100.0})
    catches = {stock: read_catches(table, Production(stock=stock)) for stock in ("A", "B", "C", None)}
    own = read_indices(alike, catches["B"], Production())
    assert list(own.year) == list(YEARS[6:])
    assert not [*stock_findings(own, catches["B"]), *stock_findings(own, catches[None])]
    with pytest.raises(SettingsError, match="None of them is C"):
        read_indices(alike, catches["C"], Production())
    with pytest.raises(SettingsError, match="several stocks: A, B"):
        read_indices(alike, catches[None], Production())
    assert len(read_indices(alike.drop(columns="stock"), catches["A"], Production())) == len(YEARS)
    fit = fit_stock(table, series("trawl", "B"), Production(stock="A", productivity=0.2), {}, [])
    assert "stocks_differ" in set(fit.findings.kind)


def test_a_production_model_takes_its_own_stocks_shapes():
    fits = pd.DataFrame({"cpue_series": ["trawl", "model", "model", "line"], "stock": ["B", "A", "B", "C"]})
    indices = pd.concat([series("trawl", "A"), series("model", None), series("line", "C")])
    assert list(_of_own_stock(fits, indices, "A").index) == [1, 3]
    assert _of_own_stock(fits, indices.drop(columns="stock"), "A").equals(fits)


def test_an_export_takes_one_stock(alike, monkeypatch):
    monkeypatch.setattr(export, "acceptance_behind", lambda *_: None)
    monkeypatch.setattr(export, "_all_rows", lambda *_: alike.assign(period=None))

    def exported(stock):
        asked = export.Export(["trawl"], "csv", 0, False, None, None, None, [], stock, 1, None, False)
        return export._series(None, SimpleNamespace(con=None), "trawl", asked)

    assert list(exported("b").year) == list(YEARS[6:])
    with pytest.raises(SettingsError, match="Give --stock"):
        exported(None)


def test_extreme_years_refuse_two_stocks_of_a_species_but_not_a_stock_for_each(alike):
    options, haddock = ExtremeYears(series="trawl", replicates=1000), series("trawl", "C", "HAD")
    with pytest.raises(SettingsError, match="several stocks of COD: A, B"):
        search(pd.concat([alike, haddock]), options, None, None)
    assert search(pd.concat([series("trawl", "A"), haddock]), options, None, None) is not None


def test_beside_refuses_several_stocks(alike):
    with pytest.raises(SettingsError, match="several stocks: A, B"):
        named_series(ibis.memtable(alike), ["trawl"])
    assert len(named_series(ibis.memtable(alike.drop(columns="stock")), ["trawl"])) == len(YEARS)


@pytest.mark.parametrize(("dropped", "years"), [([], [6, 6]), (["stock"], [12])])
def test_loaded_series_are_checked_stock_by_stock(alike, monkeypatch, dropped, years):
    no_fits = pd.DataFrame(columns=["cpue_series", "reference_series", "correlation"])
    monkeypatch.setattr(loaded_series, "usable_comparisons", lambda _: no_fits)
    reader = SimpleNamespace(table=lambda _: ibis.memtable(alike.drop(columns=dropped)), frame=lambda t: t.to_pandas())
    assert [row["value"] for row in loaded_series.series_checks(reader) if row["check_name"] == "years"] == years
