with vessels as (
    select * from {{ ref('int_vessel_standing') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
)

select vessels.*
from vessels
inner join fisheries on vessels.fishery = fisheries.fishery
where
    (fisheries.core_catch_share is null or vessels.catch_share_ahead < fisheries.core_catch_share)
    and vessels.consecutive_years >= fisheries.core_consecutive_years
