{{ config(materialized='quick_view') }}

with reported as (
    select * from {{ ref('int_reported_event') }}
),

derived as (
    select * from {{ ref('int_derived_catch') }}
),

cuts as (
    select * from {{ ref('int_below_top') }}
),

events as (
    select
        reported.* {{ exclude_columns(carried(event_filter_settings()) + ['_is_derived', 'catch_kg', 'catch_count']) }},
        case
            when reported._is_derived then derived._derived_kg
            else coalesce(reported.catch_kg, reported.catch_count)
        end as _caught
    from reported
    left join derived on reported.fishery = derived.fishery and reported.record_id = derived.record_id
    where {{ fishery_filter('reported', 'reported._', level='event') }}
),

-- A derived catch is cut in the same proportion as the reported one. A catch that is not known stays so, since it
-- might have raised the species' rank.
split as (
    select
        events.*,
        case when cuts.fishery is null then events._caught else cuts.kept * (events._caught / cuts.whole) end as _kept,
        case when cuts.fishery is null then 0 else cuts.below_top * (events._caught / cuts.whole) end as _below_top
    from events
    left join cuts on events.fishery = cuts.fishery and events.event_id = cuts.event_id
)

select
    * {{ exclude_columns(['_caught', '_kept', '_below_top']) }},
    case when _measure = 'weight' then _kept end as catch_kg,
    case when _measure = 'weight' then _below_top end as catch_below_top_kg,
    case when _measure = 'number' then _kept end as catch_count,
    case when _measure = 'number' then _below_top end as catch_below_top_count
from split
