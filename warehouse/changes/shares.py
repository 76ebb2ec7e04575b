"""How large each unexplained loss is: as a share of its table's year, and of each fishery's as it was last built."""

from duckdb import DuckDBPyConnection

from warehouse.changes.sides import PREVIOUS, columns_of
from warehouse.changes.tables import LOST_SHARE
from warehouse.changes.touched import EVENT_HASH

HANDFUL = 10  # records, as routine corrections take

# A year of only a handful of events may be a slip in their dates, so it has the share that its whole table lost.
OF_TABLES = f"""
    with lost as (select source_table, subject, fishing_year, -sum(records) as records from unexplained group by all),
    whole as (
        select source_table, -sum(records) / any_value(held) as share
        from unexplained join (select source_table, sum(records) as held from before group by all) using (source_table)
        group by all
    )
    select lost.source_table, null, fishing_year,
        max(case
            when before.records > {HANDFUL} or lost.source_table in ('survey_station', 'index', 'annual_catch')
            then lost.records / before.records else whole.share
        end), 0
    from lost
    join whole on lost.source_table = whole.source_table
    join before on lost.source_table = before.source_table and lost.subject is not distinct from before.subject
        and fishing_year is not distinct from before.year
    group by all
"""
# A fishery's record may be a vessel's day. A catch that is lost counts among the records that had one.
OF_LOGBOOKS = """
    with lost as (
        from unexplained where source_table = $table and ($table = 'effort' or list_contains($species, species))
    ),
    records as (
        select fishing_year, {caught} as caught, {is_touched} as is_touched
        from {previous}.marts.fishery_effort where fishery = $fishery and is_core
    )
    select $table, $fishery, fishing_year, avg(is_touched::integer),
        coalesce(sum(caught) filter (is_touched) / nullif(sum(caught), 0), 0)
    from records where $table = 'effort' or caught > 0 group by all
"""
BY_EVENT = f"{EVENT_HASH} in (select event_key::ubigint from lost)"
BY_DAY = "hash(name_key(vessel_id), start_time::date) in (select hash(name_key(vessel_id), date::date) from lost)"
OF_LANDINGS = """
    with lost as (
        select fishing_year, -sum(records) as records, -sum(kg) as kg from unexplained
        where source_table = $table and list_contains($species, species) group by all
    )
    select $table, $fishery, fishing_year, lost.records / sum(old.records),
        coalesce(lost.kg / nullif(sum(old.kg), 0), 0)
    from lost join old_record as old using (fishing_year)
    where source_table = $table and list_contains($species, species) group by fishing_year, lost.records, lost.kg
"""


def store_shares(con: DuckDBPyConnection, change_id: str) -> None:
    """Each fishery that was measured has a row, even if it lost nothing, by which it is told from a later one."""
    insert = f"insert into {LOST_SHARE.sql} select $change_id, * from "
    con.execute(f"{insert} ({OF_TABLES})", {"change_id": change_id})
    tables = {table for (table,) in con.execute("select distinct source_table from unexplained").fetchall()}
    settings, columns = (columns_of(con, f"{PREVIOUS}.{name}") for name in ("config.fishery", "marts.fishery_effort"))
    if not (settings and columns):
        return
    species = "species_list" if "species_list" in settings else "[species]"
    caught = "coalesce(catch_kg, catch_count)" if "catch_count" in columns else "catch_kg"
    fisheries = con.execute(f"select fishery, {species}, resolution, catch_basis from {PREVIOUS}.config.fishery")
    for fishery, own_species, resolution, catch_basis in fisheries.fetchall():
        is_touched = BY_DAY if resolution == "vessel_day" else BY_EVENT
        of_logbooks = OF_LOGBOOKS.format(caught=caught, is_touched=is_touched, previous=PREVIOUS)
        for table in tables & {"effort", "catch", "landing"}:
            values = {"change_id": change_id, "table": table, "fishery": fishery}
            con.execute(f"{insert} (select $table, $fishery, null, 0, 0)", values)
            if table != "landing" or catch_basis == "landed":
                query = OF_LANDINGS if table == "landing" else of_logbooks
                con.execute(f"{insert} ({query})", values | {"species": own_species})
