"""An answer is used as it was meant, or the draft says that it was not. The files are simulated."""

import numpy as np
import pandas as pd
import pytest

from cpue.cli.dialogue import Dialogue
from tests.support import cpue
from tests.warehouse.drafting.support import SIZE, Drafted, drafted
from warehouse.drafting.answers import Question


def refusal(folder, columns, *answers):
    pd.DataFrame(columns).to_csv(folder / "log.csv", index=False)
    return cpue(folder, "init", "--from", str(folder / "log.csv"), *answers, expect=2).err


@pytest.mark.parametrize(("header", "text"), [("Weight unit", "kg"), ("Unit", "T")])
def test_the_given_unit_outranks_a_column_that_does_not_have_it(tmp_path, sets, header, text):
    draft = drafted(tmp_path, {"Date": sets.start, "Kept": sets.fish, header: text}, "--catch-unit", "fish")
    assert draft.caught("catch_count") == {"ALL": sets.fish.sum()}


def test_a_given_unit_picks_the_catch_that_is_in_it(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Cod kg": sets.kg, "Cod count": sets.fish}, "--catch-unit", "fish")
    assert draft.caught("catch_count") == {"COD": sets.fish.sum()}


@pytest.mark.parametrize("unit", ["kg", "t"])
def test_a_given_unit_keeps_a_header_s_thousands(tmp_path, sets, unit):
    draft = drafted(tmp_path, {"Date": sets.start, "Cod (1000 kg)": sets.kg}, "--catch-unit", unit)
    assert draft.caught() == {"COD": pytest.approx(1000 * sets.kg.sum())}


def test_a_species_is_found_among_codes_and_not_among_main_species(tmp_path, rows):
    codes = np.where(rows.species == "ALB", 1, 2)
    columns = {"dags": rows.start, "adal": np.where(rows.index < SIZE, 1, 2), "tegund": codes, "afli": rows.catch}
    draft = drafted(tmp_path, columns, "--catch", "afli", "--catch-unit", "kg", "--species", "2")
    assert draft.caught() == pytest.approx({"1": rows.catch[::2].sum(), "2": rows.catch[1::2].sum()})


def test_a_misspelt_species_does_not_name_the_catch_of_all(tmp_path, rows):
    columns = {"datum": rows.start, "soort": rows.species.map({"ALB": "schol", "BET": "tong"}), "kg": rows.catch}
    assert "Did you mean 'SCHOL'?" in refusal(tmp_path, columns, "--species", "scholl")


def test_a_column_for_each_year_is_named_as_the_cause(tmp_path, sets):
    columns = {"Area": sets.area, "2010": sets.kg, "2011": sets.other_kg, "2012": sets.kg}
    assert "a column for each year" in refusal(tmp_path, columns, "--catch", "2010", "2011", "2012")


def test_one_fish_is_not_renamed_as_another(tmp_path, sets):
    pd.DataFrame({"Date": sets.start, "Cod kg": sets.kg}).to_csv(tmp_path / "a.csv", index=False)
    pd.DataFrame({"Date": sets.start, "Hake kg": sets.other_kg}).to_csv(tmp_path / "b.csv", index=False)
    draft = Drafted(tmp_path, "*.csv", "--species", "cod")
    assert draft.caught() == pytest.approx({"COD": sets.kg.sum(), "HAKE": sets.other_kg.sum()})


def test_a_catch_of_cod_is_not_shared_among_the_main_species(tmp_path, sets):
    columns = {"Date": sets.start, "Main species": np.where(sets.id % 2, "Cod", "Hake"), "Cod kg": sets.kg}
    assert drafted(tmp_path, columns, "--species", "cod").caught() == {"COD": pytest.approx(sets.kg.sum())}


def test_an_effort_that_cannot_be_used_is_marked(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Hooks": sets.depth, "Cod kg": sets.kg}, "--effort", "duration_h")
    assert draft.guessed == ["effort"]


def test_a_survey_says_that_it_does_not_use_the_given_effort(tmp_path, sets):
    tows = {"Station": sets.id, "Date": sets.start, "Stratum": sets.area, "Turns": sets.hours, "Cod kg": sets.kg}
    pd.DataFrame(tows).to_csv(tmp_path / "tows.csv", index=False)
    pd.DataFrame({"Stratum": ["North", "South"], "Area km2": [500, 700]}).to_csv(tmp_path / "strata.csv", index=False)
    assert Drafted(tmp_path, "*.csv", "--catch", "Cod kg", "--effort", "Turns").guessed == ["effort"]


@pytest.mark.parametrize(
    ("choices", "typed", "expected"),
    [
        (["2", "1"], "2", ["2"]),
        (["Red cod", "Hake", "Ling"], "red cod, 3", ["Red cod", "Ling"]),
        (["Hake", "Catch, kg"], "catch, kg", ["Catch, kg"]),
        (["Hake", "Ling"], "2 1", ["Ling", "Hake"]),
    ],
)
def test_what_is_typed_has_one_meaning(monkeypatch, choices, typed, expected):
    replies = iter([typed])
    monkeypatch.setattr("builtins.input", lambda prompt: next(replies))
    assert Dialogue()(Question("Which?", dict.fromkeys(choices, ""), choices[:1], "log.csv", True)) == expected
