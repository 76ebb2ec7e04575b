"""The catch, its unit, the effort and the species: given as options, asked on a terminal, or marked as guessed."""

import os
import re
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

from tests.support import ROOT, blank_figures, cpue, edit, rows, shared_data
from tests.warehouse.drafting.support import SIZE, Drafted, drafted


@pytest.fixture
def foreign(sets):
    """No header means anything to the vocabulary, and the first number is not the catch."""
    return {
        "tanggal": sets.start.dt.date,
        "ikan": np.where(sets.id % 3, "Layur", "Tongkol"),
        "nilai": (sets.other_kg * 900 + 5).round(),
        "produksi": sets.kg,
        "jam": sets.hours,
    }


def test_options_settle_a_file_whose_headers_mean_nothing(tmp_path, sets, foreign):
    answers = ("--catch", "produksi", "--catch-unit", "lb", "--effort", "jam", "--species", "layur")
    draft = drafted(tmp_path, foreign, *answers)
    pounds = sets.kg.groupby(foreign["ikan"]).sum()
    assert draft.caught() == pytest.approx({name.upper(): 0.45359237 * lb for name, lb in pounds.items()})
    assert draft.values("effort") == list(sets.hours)
    assert (draft.fishery["species"], draft.model["per"], draft.guessed) == ("LAYUR", "effort", [])


def test_with_no_answers_such_a_file_is_drafted_and_marked(tmp_path, foreign):
    draft = drafted(tmp_path, foreign)
    assert draft.guessed == ["catch", "effort", "species"]
    assert all(header in draft.printed for header in ("produksi", "jam", "ikan"))
    assert len(draft.values("event_id")) == SIZE


def test_a_year_is_found_by_its_values(tmp_path, sets):
    draft = drafted(tmp_path, {"tahun": sets.start.dt.year, "hasil": sets.kg}, "--catch", "hasil", "--catch-unit", "kg")
    assert draft.values("fishing_year") == list(sets.start.dt.year)
    assert draft.is_doubtful("columns.fishing_year")


@pytest.mark.parametrize(
    ("others", "guessed"),
    [
        ({"Hours": "hours", "Cod (kg)": "kg"}, []),
        ({"Hours": "hours", "Cod": "kg"}, ["catch"]),
        ({"Hours": "hours", "Catch_g": "kg", "Omega3_g": "other_kg"}, ["catch"]),
        ({"Traps owned": "depth", "Traps fished": "hours", "Catch kg": "kg"}, ["effort"]),
        ({"Hours": "hours", "Hooks": "depth", "Catch kg": "kg"}, ["effort"]),
        ({"Turns": "hours", "Catch kg": "kg"}, ["effort"]),
        ({"Catch kg": "kg"}, []),
    ],
)
def test_only_what_is_beyond_doubt_goes_unmarked(tmp_path, sets, others, guessed):
    draft = drafted(tmp_path, {"Date": sets.start} | {header: sets[name] for header, name in others.items()})
    assert draft.guessed == guessed


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        (("--catch", "sp1", "sp2"), {"SP1": "sp1", "SP2": "sp2"}),
        (("--catch", "sp1", "sp2", "--species", "Squid"), {"SQUID": ["sp1", "sp2"]}),
        (("--catch", "sp1", "sp2", "--species", "sp2"), {"SP1": "sp1", "SP2": "sp2"}),
        (("--catch", "SP2", "--species", "mac"), {"MAC": "sp2"}),
    ],
)
def test_a_species_picks_one_catch_or_names_them_all(tmp_path, sets, answers, expected):
    columns = {"Date": sets.start, "sp1": sets.kg, "sp2": sets.other_kg, "sp3": sets.fish}
    draft = drafted(tmp_path, columns, *answers, "--catch-unit", "kg")
    assert draft.source["catch_columns"] == expected
    assert "--species" not in answers or draft.fishery["species"] == answers[-1].upper()


def test_the_catch_and_the_effort_outrank_any_guess_about_their_columns(tmp_path, sets):
    columns = {"Date": sets.start, "Hooks": sets.fish, "Depth": sets.depth, "Hours": sets.hours}
    draft = drafted(tmp_path, columns, "--catch", "Hooks", "--catch-unit", "fish", "--effort", "Depth")
    assert draft.caught("catch_count") == {"ALL": sets.fish.sum()}
    assert (draft.values("effort"), draft.model["per"]) == (list(sets.depth), "effort")
    assert set(draft.values("hooks")) == set(draft.values("bottom_depth_m")) == {None}


def test_no_effort_is_an_answer(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Hours": sets.hours, "Catch kg": sets.kg}, "--effort", "none")
    assert ("per" in draft.model, draft.guessed) == (False, [])


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        (("--catch", "produksy"), "Did you mean 'produksi'?"),
        (("--catch", "ikan"), "'ikan' cannot be a catch"),
        (("--catch", "produksi", "--effort", "ikan"), "'ikan' cannot be the effort"),
        (("--catch", "produksi", "nilai", "--species", "Layur"), "name only one catch"),
    ],
)
def test_a_wrong_answer_gets_a_message_and_no_draft(tmp_path, foreign, answers, cause):
    pd.DataFrame(foreign).to_csv(tmp_path / "log.csv", index=False)
    said = cpue(tmp_path, "init", "--from", str(tmp_path / "log.csv"), *answers, expect=2).err
    assert cause in said
    assert not (tmp_path / "cpue.toml").exists()


def test_an_empty_catch_is_refused_as_empty(tmp_path, foreign):
    pd.DataFrame(foreign | {"kosong": None}).to_csv(tmp_path / "log.csv", index=False)
    assert "is empty" in cpue(tmp_path, "init", "--from", str(tmp_path / "log.csv"), "--catch", "kosong", expect=2).err


def test_a_species_that_no_row_has_is_refused(tmp_path, sets):
    table = {"Date": sets.start, "Species": np.where(sets.id % 2, "Hake", "Ling"), "Catch kg": sets.kg}
    pd.DataFrame(table).to_csv(tmp_path / "log.csv", index=False)
    said = cpue(tmp_path, "init", "--from", str(tmp_path / "log.csv"), "--species", "haek", expect=2).err
    assert "Did you mean 'HAKE'?" in said


def on_terminal(folder, typed, *options):
    """What `cpue init` shows on a pseudo-terminal at which this is typed, and the settings that it writes."""
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals of this kind")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "cpue", "init", str(folder), "--from", str(folder / "log.csv"), *options]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=ROOT) as child:
        os.close(theirs)
        os.write(ours, typed.encode())
        shown = b""
        try:
            while piece := os.read(ours, 4096):
                shown += piece
        except OSError:  # which is how Linux says that the other end has closed
            pass
    os.close(ours)
    assert child.returncode == 0, shown
    return shown.decode(), tomllib.loads((folder / "cpue.toml").read_text(encoding="utf-8"))


def test_a_terminal_is_offered_choices_with_their_values(tmp_path, sets, foreign):
    pd.DataFrame(foreign).to_csv(tmp_path / "log.csv", index=False)
    # A mistake, then the catch by name; the likeliest unit; a species by name; and the effort by its number.
    shown, settings = on_terminal(tmp_path, "99\nproduksi\n\ntongkol\n2\n")
    effort, catch = settings["source"]
    assert re.search(rf"\d  produksi +{sets.kg[0]}, ", shown)
    assert "not one of the choices" in shown
    assert (catch["columns"]["catch_kg"], catch["columns"]["species"]) == ("produksi", "ikan")
    assert settings["fishery"] == {"tongkol": {"species": "TONGKOL"}}
    assert (effort["columns"]["effort"], "guessed" in effort) == ("nilai", False)


def test_a_terminal_is_not_asked_what_the_options_say_and_may_decline_the_rest(tmp_path, foreign):
    pd.DataFrame(foreign).to_csv(tmp_path / "log.csv", index=False)
    shown, settings = on_terminal(tmp_path, "\x04", "--catch", "produksi", "--catch-unit", "kg")
    assert ("Which column is the catch?" in shown, "Which species?" in shown) == (False, True)
    assert settings["source"][0]["guessed"] == ["effort", "species"]


@pytest.mark.parametrize(
    ("files", "header", "unit"),
    [
        (["as-kept/tuna_cells.csv"], "NUMBER OF SBT RETAINED", "fish"),
        (["as-kept/zander.csv"], "Catch", "t"),
        (["as-kept/pots.csv"], "SABLEFISH", "fish"),
        (["as-kept/AlbionTestData_2011.csv", "as-kept/AlbionTestData_2012.csv"], "Catch", "fish"),
        (["as-kept/drifts.csv", "as-kept/trips.csv"], "Total Fishes Caught", "fish"),
        (["as-kept/eflalo.csv"], "LE_KG_PLE", "kg"),
        (["bc-trawl/tows_1996_2007.csv"], "LST", "kg"),
        (["squid/trips.csv"], "sp2", "kg"),
    ],
)
def test_a_real_logbook_needs_only_its_catch_and_unit(tmp_path, files, header, unit):
    paths = [shared_data(file) for file in files]
    table = pd.concat(map(pd.read_csv, paths)).rename(columns=lambda name: " ".join(name.split()))
    table = table[~table.iloc[:, 0].astype(str).str.match("Statweek|nan")]
    draft = Drafted(tmp_path, *paths, "--catch", header, "--catch-unit", unit)
    (total,) = draft.caught("catch_count" if unit == "fish" else "catch_kg").values()
    assert total == pytest.approx(table[header].sum() * (1000 if unit == "t" else 1))
    assert draft.model


@pytest.mark.slow
def test_a_guess_warns_at_every_refresh_and_in_the_report_until_it_is_confirmed(tmp_path, foreign):
    pd.DataFrame(foreign).to_csv(tmp_path / "ZEPHYR.csv", index=False)
    cpue(tmp_path, "init", "--from", str(tmp_path / "ZEPHYR.csv"), "--species", "layur")
    found = "select analysis, message, public_message from results.finding where kind = 'unconfirmed_draft' order by 1"
    with blank_figures():
        cpue(tmp_path, "run")
    (analysis, _, public), (_, message, _) = rows(tmp_path, found)
    assert analysis == "layur_cpue"
    assert public in (tmp_path / "output/report.html").read_text(encoding="utf-8")
    assert "ZEPHYR" not in public
    assert message in cpue(tmp_path, "refresh").err
    edit(tmp_path / "cpue.toml", "\nguessed =", "\n# guessed =")
    assert message not in cpue(tmp_path, "refresh").err
    assert rows(tmp_path, found.replace("where", "where analysis is null and")) == []
