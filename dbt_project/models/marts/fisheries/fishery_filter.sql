{{ config(materialized=view_or_stage()) }}

with vessels as (
    select * from {{ ref('int_step_vessel') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

steps as (
    select
        fishery,
        position,
        filter,
        cast(sum(records) as bigint) as records,
        count(vessel_id) as vessels,
        sum(caught) as caught
    from vessels
    group by fishery, position, filter
),

compared as (
    select
        *,
        lag(records) over (partition by fishery order by position) as records_before
    from steps
)

-- The two steps that no setting asks for are listed only where they remove something.
select
    compared.fishery,
    cast(row_number() over (partition by compared.fishery order by compared.position) as int) as position,
    compared.filter,
    compared.records,
    compared.vessels,
    case when fisheries.measure = 'weight' then compared.caught end as catch_kg,
    case when fisheries.measure = 'number' then compared.caught end as catch_count
from compared
inner join fisheries on compared.fishery = fisheries.fishery
where compared.filter not in ('has_fishing_year', 'has_vessel_and_day') or compared.records < compared.records_before
