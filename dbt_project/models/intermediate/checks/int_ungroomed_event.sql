{{ config(materialized='quick_view') }}

with effort as (
    select * from {{ ref('stg_effort') }}
),

-- Copies and old versions of an event are no loss.
copies as (
    select record_id from {{ ref('int_effort_dropped') }}
    where not is_whole_event
),

fisheries as (
    select * from {{ ref('int_checked_fishery') }}
)

select
    fisheries.fishery,
    fisheries.species_list,
    effort.record_id,
    effort.event_id,
    effort.vessel_id,
    effort.fishing_year,
    effort.source_file
from effort
anti join copies on effort.record_id = copies.record_id
inner join fisheries on {{ fishery_filter('effort', blank_passes=true) }}
