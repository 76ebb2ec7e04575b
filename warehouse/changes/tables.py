"""The tables that keep what each refresh changed."""

from warehouse.store.schema import declare

_CHANGE_ID = ("text", "Identifies the change: a checksum of the sources before and after it.")
_SOURCE_TABLE = ("text", "effort, catch, landing, survey_station, survey_catch, index or annual_catch.")
_YEAR = ("integer", "The fishing year, or the year that a survey or a series gives. Null if it is not known.")

DATA_CHANGE = declare(
    "results.data_change",
    "One row per refresh, source table and year in which records, vessels or catch were gained or lost.",
    refreshed_at=("timestamp", "When, in UTC."),
    change_id=_CHANGE_ID,
    source_table=_SOURCE_TABLE,
    fishing_year=_YEAR,
    records_before=("count", "Records that the year had. Null for catch."),
    records_gained=("count", "Events, catches of a species, landings, stations or a series' values that are new."),
    records_lost=("count", "Those that have gone, for any reason. The next five columns add up to it."),
    lost_unexplained=("count", "Lost for no known reason."),
    lost_to_replaces=("count", "Lost in the span of a source's `replaces`."),
    lost_to_revision=("count", "Moved to another year, or left out of a later version of their event."),
    lost_to_settings=("count", "Left out by a change to a source's settings, such as `keep`."),
    lost_with_event=("count", "Catches that went with their event or station."),
    vessels_gained=("count", "For effort, vessels that had no event in the year before the refresh, and have now."),
    vessels_lost=("count", "For effort, vessels that had an event in the year, and have none now."),
    catch_gained_kg=("number", "The weight of new catches or landings, and the rises in others."),
    catch_lost_kg=("number", "The weight of those that have gone, and the falls in others."),
    catch_gained_count=("number", "The same gains in numbers of fish, where they are counted."),
    catch_lost_count=("number", "The same losses in numbers of fish."),
)
LOST_RECORD = declare(
    "results.lost_record",
    "One row per record that was lost for no known reason and has not come back, while a finding reports it.",
    change_id=_CHANGE_ID,
    source_table=_SOURCE_TABLE,
    record_key=("text", "What identifies it, by which it is known if it comes back."),
    fishing_year=_YEAR,
    date=("timestamp", "When it was fished or landed."),
    vessel_id=("text", "The vessel of an event or its catch."),
    species=("text", "The species of a catch, a landing or a series."),
    records=("count", "How many were lost: more than 1 where a catch or a landing was in several rows."),
    source_file=("text", "The file that it was in."),
    source_line=("count", "Its line in that file, as the file then was."),
)
LOST_SHARE = declare(
    "meta.lost_share",
    "One row per change, source table, fishery and year: how large an unexplained loss was when it happened.",
    change_id=_CHANGE_ID,
    source_table=_SOURCE_TABLE,
    fishery=("text", "Null for the whole table."),
    fishing_year=_YEAR,
    record_share=("number", "The share of the year's records."),
    catch_share=("number", "The share of a fishery's catch in the year."),
)
CHANGE_TABLES = (DATA_CHANGE, LOST_RECORD, LOST_SHARE)
