with vessels as (
    select * from {{ ref('int_vessel_standing') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

regulars as (
    select
        years.fishery,
        years.vessel_id
    from {{ ref('int_vessel_year') }} as years
    inner join fisheries on years.fishery = fisheries.fishery
    where years.trips >= fisheries.core_min_trips
    group by years.fishery, years.vessel_id
    having count(*) >= min(fisheries.core_min_years)
)

select vessels.*
from vessels
inner join fisheries on vessels.fishery = fisheries.fishery
inner join regulars on vessels.fishery = regulars.fishery and vessels.vessel_id = regulars.vessel_id
where
    (fisheries.core_catch_share is null or vessels.catch_share_ahead < fisheries.core_catch_share)
    and vessels.consecutive_years >= fisheries.core_consecutive_years
