{{ config(materialized='quick_view') }}

with reported as (
    select * from {{ ref('int_reported_event') }}
    where trip_id is not null
),

derived as (
    select * from {{ ref('int_derived_catch') }}
),

record_events as (
    select * from {{ ref('int_record_event') }}
),

records as (
    select * from {{ ref('fishery_effort') }}
),

files as (
    select * from {{ source('config', 'source_order') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

effort as (
    select * from {{ ref('stg_effort') }}
),

dropped as (
    select * from {{ ref('int_effort_dropped') }}
    where is_whole_event and rule not in ('replaced', 'repeated_tow')
),

-- An event that grooming dropped, and that was no repeat, took some of its trip's limit.
broken_trips as (
    select distinct
        effort.vessel_id,
        effort.trip_id
    from effort
    semi join dropped on effort.record_id = dropped.record_id
),

-- Every groomed event, whether or not the fishery keeps it.
events as (
    select
        reported.fishery,
        reported._measure as measure,
        reported.vessel_id,
        reported.trip_id,
        reported.event_id,
        reported.fishing_year,
        files.file_place,
        reported.record_id,
        (reported.month + 12 - setting.fishing_year_start_month) % 12 as month_of_year,
        reported.start_time,
        broken_trips.trip_id is null as is_whole_trip,
        case
            when reported._is_derived then derived._derived_kg
            else coalesce(reported.catch_kg, reported.catch_count)
        end as caught
    from reported
    cross join setting
    inner join files on {{ file_of('reported') }} = files.file_id
    left join derived on reported.fishery = derived.fishery and reported.record_id = derived.record_id
    left join broken_trips
        on reported.trip_id = broken_trips.trip_id and reported.vessel_id is not distinct from broken_trips.vessel_id
),

-- A trip may run into the next fishing year. An id that spans over five months starts afresh each year.
trips as (
    select
        *,
        case
            when
                max(12 * fishing_year + month_of_year) over same_id
                - min(12 * fishing_year + month_of_year) over same_id <= 5
                then 0
            else fishing_year
        end as year_of_trip
    from events
    window same_id as (partition by fishery, vessel_id, trip_id)
),

-- An event with no day has no place among those with one, so its whole trip goes by month and row.
timed as (
    select
        *,
        case
            when bool_and(start_time is not null) over (partition by fishery, vessel_id, trip_id, year_of_trip)
                then start_time
        end as time_in_trip
    from trips
),

totalled as (
    select
        fishery,
        measure,
        trip_id,
        event_id,
        case
            when is_whole_trip and count(caught) over earlier = count(*) over earlier
                then coalesce({{ repeatable_sum('caught', over='earlier') }}, 0)
        end as earlier_catch
    from timed
    window earlier as (
        partition by fishery, vessel_id, trip_id, year_of_trip
        order by
            time_in_trip asc, fishing_year asc nulls last, month_of_year asc nulls last, file_place asc, record_id asc
        rows between unbounded preceding and 1 preceding
    )
)

-- Of the events of a vessel's day that are on its trip, the first has the least before it.
select
    records.fishery,
    records.event_id,
    records.record_id,
    min(case when totalled.measure = 'weight' then totalled.earlier_catch end) as earlier_catch_kg,
    min(case when totalled.measure = 'number' then totalled.earlier_catch end) as earlier_catch_count
from records
inner join record_events on records.fishery = record_events.fishery and records.record_id = record_events.record_id
inner join totalled
    on
        records.fishery = totalled.fishery and record_events.event_id = totalled.event_id
        and records.trip_id = totalled.trip_id
group by records.fishery, records.event_id, records.record_id
