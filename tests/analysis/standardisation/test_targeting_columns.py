"""Tactics and components as ordinary columns: in any setting, from a warehouse, and in predictions."""

import pickle

import ibis
import numpy as np
import pandas as pd
import pytest

from analysis.standardisation.kind import MODEL
from analysis.standardisation.settings import Model
from cpue import CpueError, standardise
from tests.analysis.standardisation.targeted_fleets import OTHERS, fleet

CLUSTERS = {"method": "clusters", "number": 2, "species": OTHERS}
COMPONENTS = {"method": "components", "species": OTHERS}
QUICK = {"per": "duration_h", "diagnostics": False}


@pytest.fixture(scope="module")
def records():
    rows = fleet(4, noise="tweedie", size=1_800)
    extras = {"month": rows.trip_id % 12 + 1, "stat_area": rows.trip_id % 5, "is_core": rows.vessel_id > 1}
    return rows.assign(event_id=[f"e{row:04}" for row in rows.index], record_id=rows.index, fishery="hake", **extras)


@pytest.fixture(scope="module")
def in_warehouse(records):
    """The records as marts.fishery_effort, beside a marts.species_mix in which the fishery has two species."""
    catches = records.assign(HAK=records.catch_kg / 2, LIN=records.catch_kg / 2, rare=1.0 * (records.index == 20))
    mix = catches.melt(["fishery", "event_id", "record_id"], ["HAK", "LIN", "rare", *OTHERS], "species", "kg").query(
        "kg > 0"
    )
    mix = mix.assign(species=mix.species.str.upper(), is_own=mix.species.isin(["HAK", "LIN"]), catch_count=mix.kg)
    backend = ibis.duckdb.connect()
    backend.create_database("marts")
    backend.create_table("species_mix", mix.rename(columns={"kg": "catch_kg"}), database="marts")
    return backend.create_table("fishery_effort", records.drop(columns=OTHERS), database="marts")


@pytest.fixture(autouse=True)
def no_stored_findings(monkeypatch):
    monkeypatch.setattr("analysis.standardisation.model.findings_of_data", lambda *_: [])


@pytest.mark.parametrize(
    ("options", "terms"),
    [
        ({"family": "delta-lognormal", "at": {"tactic": "a"}, "folds": 3}, ["tactic"]),
        ({"candidates": ["tactic", "stat_area"], "interactions": True}, []),
        ({"random": ["vessel_id:tactic"], "terms": ["tactic:stat_area"]}, ["tactic:stat_area"]),
        ({"by": "tactic"}, []),
        ({"period": "half", "area_weights": {}, "weights": {"equal": ["tactic"]}}, ["tactic"]),
    ],
)
def test_tactic_serves_as_a_column_of_the_records_would(records, options, terms):
    ours = standardise(records, per="duration_h", targeting=CLUSTERS, **options)
    tactic = records.event_id.map(ours.tables["record_targeting"].set_index("event_id").tactic.astype(str))
    given = standardise(records.assign(tactic=tactic), **QUICK, **options | {"terms": terms})
    for table, column in (("cpue_index", "value"), ("cpue_index", "rate"), ("fold_score", "score")):
        assert np.allclose(ours.tables[table][column], given.tables[table][column])
    tests = ours.stress_tests.set_index("test").largest_change
    assert tests[["all vessels", "without targeting", "targeting without own species"]].notna().all()


def test_a_users_own_column_of_such_a_name_still_works(records):
    own = records.assign(tactic=records.aim.astype(str), mix_4=records.month)
    assert standardise(own, terms="tactic", **QUICK).terms == ["tactic"]
    ours = standardise(own, terms=["tactic", "mix_4"], targeting=COMPONENTS | {"number": 1}, **QUICK)
    assert ours.terms == ["tactic", "mix_4", "smooth(mix_1)"]


def test_a_model_that_is_like_another_keeps_or_replaces_its_targeting(records):
    first = standardise(records, targeting=CLUSTERS, at={"tactic": "a"}, **QUICK)
    assert standardise(records, like=first, family="gamma").to_results().settings["at"] == {"tactic": "a"}
    named = standardise(records, like=first, targeting=COMPONENTS, terms="mix_4")
    assert named.terms == ["mix_4"]
    assert named.tables["record_targeting"].mix_4.notna().all()


@pytest.mark.parametrize("method", ["clusters", "components", "stephens-maccall"])
def test_a_warehouse_gives_what_columns_of_catches_do(records, in_warehouse, method):
    later = in_warehouse.filter(in_warehouse.fishing_year > 2002)
    ours = standardise(later, targeting={"method": method}, per="duration_h")
    theirs = standardise(records.query("fishing_year > 2002"), targeting={"method": method, "species": OTHERS}, **QUICK)
    assert np.allclose(ours.index.value, theirs.index.value)
    assert set(ours.tables["targeting_species"].species) - {"HAK+LIN"} == {name.upper() for name in OTHERS}
    assert ours.stress_tests.largest_change.notna().all()


def test_a_species_whose_catches_are_often_unknown_is_left_out_of_the_mix(in_warehouse):
    backend, mix = ibis.duckdb.connect(), in_warehouse.get_backend().table("species_mix", database="marts").to_pandas()
    backend.create_database("marts")
    is_unknown = (mix.species == "A") & (mix.record_id > 900)
    backend.create_table("species_mix", mix.assign(catch_kg=mix.catch_kg.mask(is_unknown)), database="marts")
    table = backend.create_table("fishery_effort", in_warehouse.to_pandas(), database="marts")
    fit = standardise(table, targeting={"method": "clusters", "number": 2}, **QUICK)
    assert "A" not in set(fit.tables["targeting_species"].species)
    assert "targeting_lacks_species" in set(fit.findings.kind)
    with pytest.raises(CpueError, match="many catches of A is not known"):
        standardise(table, targeting={"method": "clusters", "species": ["A", "B", "C"]})


def test_counts_serve_and_an_unknown_species_is_named(in_warehouse):
    counted = in_warehouse.rename(catch_count="catch_kg").drop("record_id")
    listed = {"method": "clusters", "number": 2, "species": ["a", "HAK", "c"]}
    species = standardise(counted, targeting=listed, **QUICK).tables["targeting_species"].species
    assert set(species) == {"HAK+LIN", "A", "C"}
    with pytest.raises(CpueError, match="no record of hake caught 'RAR'"):
        standardise(in_warehouse, targeting=listed | {"species": ["A", "RAR"]})


@pytest.mark.parametrize("targeting", [CLUSTERS, COMPONENTS])
def test_predictions_score_rows_from_their_catches_or_take_what_is_given(records, in_warehouse, targeting):
    ours = pickle.loads(pickle.dumps(standardise(records, targeting=targeting, family="gamma", **QUICK)))
    expected = ours.predict(records).value.set_axis(records.event_id)
    residuals = ours.tables["model_residual"].set_index("event_id")
    assert np.allclose((expected / records.duration_h.to_numpy())[residuals.index], residuals.fitted)
    given = ours.tables["record_targeting"].dropna(axis="columns").merge(records[["event_id", "duration_h"]])
    assert np.allclose(ours.predict(given).value, expected[given.event_id])
    with pytest.raises(CpueError, match="or else the catches"):
        ours.predict(records.drop(columns="b"))

    stored = standardise(in_warehouse, targeting={**targeting, "species": None}, family="gamma", **QUICK)
    assert np.allclose(stored.predict(in_warehouse.order_by("event_id")).value, expected)  # core or not
    parts_of_trips = records[records.is_core].drop(columns=OTHERS)[::6]
    assert np.allclose(stored.predict(parts_of_trips).value, expected[parts_of_trips.event_id])
    assert isinstance(stored.predict(parts_of_trips[:0]), pd.DataFrame)


def test_the_model_reads_the_mix_and_not_the_columns_that_it_makes():
    slices = {own.table: own for own in MODEL.inputs(Model(fishery="hake", targeting={"method": "clusters"}))}
    assert slices["marts.species_mix"].values == ["hake"]
    columns = set(slices["marts.fishery_effort"].columns)
    assert "tactic" not in columns
    assert {"event_id", "trip_id"} <= columns
