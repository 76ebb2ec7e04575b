"""A fishery with nothing in it is a mistake in its settings. These checks say which setting."""

from duckdb import DuckDBPyConnection

from warehouse.errors import SettingsError, suggestion
from warehouse.settings import Settings
from warehouse.settings.fishery import Fishery


def _why_no_records(con: DuckDBPyConnection, fishery: Fishery) -> str:
    ((first, last),) = con.execute("select min(fishing_year), max(fishing_year) from marts.groomed_effort").fetchall()
    if first is None:
        return "marts.groomed_effort has no dated events. Add an effort [[source]], or see what grooming dropped."
    return f"years = {fishery.years} matches no effort, which runs from {first} to {last}."


def _why_no_catch(con: DuckDBPyConnection, fishery: Fishery) -> str:
    caught = [row[0] for row in con.execute("select distinct species from raw.catch order by 1").fetchall()]
    if not caught:
        return "no catch is loaded. Add a catch [[source]], or catch_columns to the effort source."
    if fishery.species not in caught:
        return f"no catch of '{fishery.species}' is loaded. {suggestion(fishery.species, caught)}"
    return f"none of its records caught {fishery.species}. Check its filters, and that event_id matches across files."


def check_fisheries(con: DuckDBPyConnection, settings: Settings) -> None:
    rows = con.execute("select fishery, sum(catch_t), sum(core_records) from marts.fishery_summary group by 1")
    totals = {name: (catch, core) for name, catch, core in rows.fetchall()}
    for name, fishery in settings.fishery.items():
        if name not in totals:
            cause = _why_no_records(con, fishery)
        elif not totals[name][0]:
            cause = _why_no_catch(con, fishery)
        elif not totals[name][1]:
            cause = "no vessel meets its core rule. Ask for fewer years or trips, or a larger catch_share."
        else:
            continue
        raise SettingsError(f"cpue.toml: [fishery.{name}] is empty: {cause}")
