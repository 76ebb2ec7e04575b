with record_events as (
    select * from {{ ref('int_record_event') }}
    where hooks is not null
),

catches as (
    select * from {{ ref('int_event_catch') }}
),

wide as (
    select * from {{ source('config', 'catch_column') }}
    where measure = 'number'
),

records as (
    select
        record_events.fishery,
        record_events.record_id,
        min(record_events.fishing_year) as fishing_year,
        count(catches.species) as catches,
        count(catches.catch_count) as counts,
        sum(catches.catch_count) as fish
    from record_events
    left join catches on record_events.event_id = catches.event_id
    group by record_events.fishery, record_events.record_id
),

-- An empty line is a count of zero only where fish are counted. Otherwise the empty lines alone would have a value.
judged as (
    select
        records.*,
        {{ file_of('records') }} in (select wide.file_id from wide)
        or max(records.counts) over (partition by records.fishery, {{ file_of('records') }}, records.fishing_year) > 0
            as is_counted
    from records
)

select
    fishery,
    record_id,
    coalesce(fish, 0) as fish
from judged
where
    is_counted and counts = catches
    and {{ any_row_has(ref('groomed_effort'), 'hooks') and any_row_has(source('raw', 'catch'), 'catch_count') }}
