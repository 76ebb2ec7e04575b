with rule as (
    {{ enabled_rule('conflicting_event') }}
),

standing as (
    {{ not_dropped(ref('int_repeated_event_rows'), ['superseded_version', 'revised']) }}
),

conflicts as (
    select event_id from standing
    group by event_id
    having
        count(distinct vessel_id) > 1 or count(distinct cast(start_time as date)) > 1
        or count(distinct fishing_year) > 1 or count(distinct month) > 1
)

select {{ change('effort', 'standing', 'dropped') }}
from standing
cross join rule
inner join conflicts on standing.event_id = conflicts.event_id
