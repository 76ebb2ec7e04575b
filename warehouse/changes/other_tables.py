"""The landings, survey stations, survey catches and loaded series that differ between the two warehouses."""

from duckdb import DuckDBPyConnection

from warehouse.changes.sides import SIDES

STATIONS = """(
    select survey, trip_code, station_id, coalesce(year, year(date)) as year, min(record_id) as record_id,
        concat_ws(' ', survey, coalesce(trip_code, coalesce(year, year(date))::varchar), unpadded(station_id),
            case when trip_code is not null then year end) as station_key
    from {side}_survey_station group by all
)"""
# Each table's records, with what identifies them. A loss is measured against the others of its `subject` and year.
RECORDS = {
    # Like lines on one form are so many loads. On another form, or in another file, they are the same loads again.
    "landing": """
        with lines as (
            select * exclude (record_id, source_file, source_line), count(*) as loads, min(record_id) as record_id
            from {side}_landing group by all
        ),
        loads as (
            select * exclude (file_id, form_type, loads, record_id), max(loads) as loads, min(record_id) as record_id
            from lines group by all
        )
        select concat_ws(' ', coalesce(name_key(trip_id), landed_date::varchar), species) as record_key,
            species as subject, species, min(fishing_year_of(year(landed_date), month(landed_date))) as fishing_year,
            min(landed_date) as date, sum(loads) as records, total(loads * green_weight_kg) as kg,
            min(record_id) as record_id
        from loads group by all
    """,
    "survey_station": f"""
        select station_key as record_key, station_key as event_key, survey as subject, min(year) as fishing_year,
            1 as records, min(record_id) as record_id
        from {STATIONS} group by all
    """,
    "survey_catch": f"""
        with placed as (
            select c.record_id, c.survey, species, catch_kg, catch_count, min(station_key) as station_key,
                min(s.year) as year
            from {{side}}_survey_catch as c join {STATIONS} as s
                on c.survey = s.survey and unpadded(c.station_id) = unpadded(s.station_id)
                and coalesce(c.trip_code = s.trip_code, c.year = s.year, true)
            where catch_kg > 0 or catch_count > 0 group by all
        ),
        without_repeats as (select * exclude (record_id), min(record_id) as record_id from placed group by all)
        select station_key || ' ' || species as record_key, station_key as event_key, species,
            survey || ' ' || species as subject, min(year) as fishing_year, count(*) as records,
            total(catch_kg) as kg, total(catch_count) as fish, min(record_id) as record_id
        from without_repeats group by all
    """,
    "index": """
        select concat_ws(' ', series, species, age, year) as record_key, series as subject, species,
            year as fishing_year, 1 as records, min(record_id) as record_id
        from {side}_index where value is not null group by all
    """,
    "annual_catch": """
        select concat_ws(' ', stock, year) as record_key, stock as subject, year as fishing_year, 1 as records,
            1000 * max(catch_t) as kg, min(record_id) as record_id
        from {side}_annual_catch where catch_t is not null group by all
    """,
}
# A record that has moved to another year leaves the one and joins the other. Rows that were only merged are no loss.
DIFFERENCES = """
    insert into difference by name
    with signed as (
        select * replace (-records as records, -kg as kg, -fish as fish), true as is_old from old_record
        union all
        select *, false from new_record
    ),
    changes as (
        select source_table, record_key, fishing_year, min(event_key) as event_key, min(subject) as subject,
            min(species) as species, min(date) as date, sum(records) as records, sum(kg) as kg, sum(fish) as fish,
            min(record_id) filter (is_old) as record_id, count(*) = 1 as is_on_one_side
        from signed group by all
    )
    select * exclude (is_on_one_side, records),
        case when is_on_one_side or records * kg > 0 or records * fish > 0 then records else 0 end as records,
        case
            when source_table = 'survey_catch'
                and event_key not in (select event_key from new_record where source_table = 'survey_station')
                then 'event'
            when is_on_one_side and (source_table, record_key) in (select (source_table, record_key) from new_record)
                then 'revision'
        end as cause
    from changes where is_on_one_side or kg <> 0 or fish <> 0
"""


def compare_other_tables(con: DuckDBPyConnection, tables: list[str]) -> None:
    """Add the records of these tables that differ to `difference`, and list all of each side's in SIDE_record."""
    for side in SIDES:
        con.execute(f"create temp table {side}_record as from difference limit 0")
        for table in tables:
            records = RECORDS[table].format(side=side)
            con.execute(f"insert into {side}_record by name select '{table}' as source_table, * from ({records})")
    con.execute(DIFFERENCES)
