"""How a draft tells events apart, and joins their files. The files are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import SIZE, Drafted, drafted


@pytest.mark.parametrize("effort", ["hours", "turns"])
def test_events_at_different_sites_are_not_merged(tmp_path, rows, effort):
    both = pd.concat(
        [rows.assign(lieu="Nord"), rows.assign(lieu="Sud", hours=rows.hours.clip(upper=3) + rows.index // 2 % 2)]
    )
    draft = drafted(tmp_path, both.rename(columns={"hours": effort}))
    assert len(set(draft.values("event_id"))) == 2 * SIZE


def test_a_trip_s_catch_that_is_repeated_for_each_fish_is_marked(tmp_path, sets):
    fish = sets.loc[sets.index.repeat(sets.fish)]
    columns = {"Date": fish.start, "Hours": fish.hours, "Cod count": fish.fish, "Length": range(len(fish))}
    assert drafted(tmp_path, columns).guessed == ["catch"]


def test_grades_of_one_catch_are_one_event_and_are_added(tmp_path, rows):
    draft = drafted(tmp_path, pd.concat([rows.assign(calibre="petit"), rows.assign(calibre="gros")]))
    assert len(set(draft.values("event_id"))) == SIZE
    assert draft.settings["grooming"]["rules"] == {"duplicate_catch": False}


def test_an_id_that_numbers_the_rows_of_species_makes_no_events(tmp_path, rows):
    assert len(set(drafted(tmp_path, rows.assign(id=rows.index + 1)).values("event_id"))) == SIZE


@pytest.mark.parametrize("blank", [["vessel"], ["hours"], ["vessel", "hours"]])
def test_rows_that_lack_part_of_their_id_are_kept_and_merge_no_others(tmp_path, rows, blank):
    both = pd.concat([rows.assign(vessel="Kea"), rows.assign(vessel="Tui")], ignore_index=True)
    both.loc[:1, blank], both.loc[1, "species"] = None, "SWO"  # a species that only such a row has
    draft = drafted(tmp_path, both)
    assert len(set(draft.values("event_id"))) == 2 * SIZE
    assert draft.caught() == pytest.approx(both.groupby("species").catch.sum().to_dict())
    assert ("vessel" in blank) == draft.is_doubtful("allow_blank_parts")


def test_a_row_with_no_part_of_its_id_is_skipped(tmp_path, rows):
    rows = rows.assign(vessel=np.where(rows.index // 2 % 2, "Kea", "Tui"))
    rows.loc[0, ["vessel", "start"]] = None
    draft = drafted(tmp_path, rows)
    assert sum(draft.caught().values()) == pytest.approx(rows.catch[1:].sum())
    assert draft.is_doubtful("skip.")


def test_catches_of_a_sector_with_no_effort_are_not_given_to_another(tmp_path, sets):
    effort = pd.DataFrame({"Year": np.repeat(range(2000, 2010), 2), "Gear": ["net", "pot"] * 10, "Sector": "inshore"})
    effort.assign(Hours=sets.hours[:20]).to_csv(tmp_path / "effort.csv", index=False)
    catches = pd.concat([effort.assign(Species="COD"), effort[:3].assign(Species="HAK", Sector="offshore")])
    catches.assign(kg=sets.kg[:23].to_numpy()).to_csv(tmp_path / "catch.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert len(set(draft.values("event_id", "catch")) - set(draft.values("event_id"))) == 3


def test_a_blank_in_one_row_of_an_event_does_not_split_it(tmp_path, rows):
    draft = drafted(tmp_path, rows.assign(area=pd.Series("North", rows.index).mask(rows.index % 100 == 1)))
    assert len(set(draft.values("event_id"))) == SIZE


def test_files_that_share_a_date_need_not_agree_in_all_else(tmp_path, sets, rows):
    pd.DataFrame({"start": sets.start, "Hours": sets.hours, "Port": "Bluff"}).to_csv(tmp_path / "a.csv", index=False)
    catches = rows.drop(columns="hours").assign(Port=np.where(rows.index % 10, "Bluff", "Timaru"))
    catches.to_csv(tmp_path / "b.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert set(draft.values("event_id", "catch")) == set(draft.values("event_id"))


def test_undated_rows_do_not_merge_different_days(tmp_path, rows):
    table = rows.drop(columns="hours").assign(site="Weir", start=rows.start.mask(rows.index < 100))
    assert len(set(drafted(tmp_path, table).values("event_id"))) == SIZE - 50 + 1


def test_what_describes_one_fish_does_not_split_its_event(tmp_path, rows):
    fish = pd.concat([rows.assign(dead="yes"), rows.assign(dead="no")], ignore_index=True).drop(columns="hours")
    assert len(set(drafted(tmp_path, fish.assign(ID=fish.index + 1)).values("event_id"))) == SIZE


def test_trips_that_are_numbered_afresh_each_year_are_not_one(tmp_path, sets):
    draft = drafted(tmp_path, {"Date": sets.start, "Trip": sets.id % 20, "Catch kg": sets.kg})
    assert set(draft.values("trip_id")) == {None}


def test_an_id_under_two_like_headers_does_not_stop_the_load(tmp_path, sets):
    ids = dict.fromkeys(("Event Key", "EVENT_KEY"), sets.id // 2)
    assert len(set(drafted(tmp_path, {"Date": sets.start, "Catch kg": sets.kg} | ids).values("event_id"))) == SIZE


def test_files_are_joined_by_a_header_that_means_nothing(tmp_path, sets):
    pd.DataFrame({"visir": sets.id, "dags": sets.start}).to_csv(tmp_path / "stofn.csv", index=False)
    pd.DataFrame({"visir": sets.id, "afli": sets.kg}).to_csv(tmp_path / "afli.csv", index=False)
    draft = Drafted(tmp_path, "*.csv", "--catch", "afli", "--catch-unit", "kg")
    assert draft.values("start_time") == list(sets.start)


def test_short_rows_in_a_joined_file_are_marked(tmp_path, sets):
    trips = pd.DataFrame({"trip_id": sets.id, "Date": sets.start, "Depth": sets.depth.where(sets.id % 5 == 0)})
    text = trips.to_csv(index=False, lineterminator="\n").replace(",\n", "\n")
    (tmp_path / "trips.csv").write_text(text, encoding="utf-8")
    pd.DataFrame({"trip_id": sets.id, "Hours": sets.hours, "Cod kg": sets.kg}).to_csv(tmp_path / "log.csv", index=False)
    draft = Drafted(tmp_path, "*.csv")
    assert (draft.values("start_time"), draft.guessed) == (list(sets.start), ["effort"])
