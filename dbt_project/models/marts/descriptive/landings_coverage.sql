with landed as (
    select
        fisheries.fishery,
        landings.fishing_year,
        sum(landings.green_weight_kg) / 1000 as landed_t
    from {{ ref('groomed_landing') }} as landings
    inner join {{ source('config', 'fishery') }} as fisheries on landings.species = fisheries.species
    where
        {{ listed('landings.fishstock', 'fisheries.fishstocks') }}
        and landings.fishing_year between coalesce(fisheries.first_year, 0) and coalesce(fisheries.last_year, 9999)
    group by fisheries.fishery, landings.fishing_year
)

select
    landed.fishery,
    landed.fishing_year,
    landed.landed_t,
    coalesce(summary.catch_t, 0) as catch_t,
    coalesce(summary.catch_t, 0) / nullif(landed.landed_t, 0) as share_of_landings,
    coalesce(summary.core_catch_t, 0) / nullif(landed.landed_t, 0) as core_share_of_landings
from landed
left join {{ ref('fishery_summary') }} as summary
    on landed.fishery = summary.fishery and landed.fishing_year = summary.fishing_year
