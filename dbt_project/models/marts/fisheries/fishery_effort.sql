{{ config(meta={'covariates_of': ['effort', 'vessel'], 'joins_as_written': true}) }}

with records as (
    select * from {{ ref('int_fishery_record') }}
),

with_core_rule as (
    select fishery from {{ source('config', 'core_rule') }}
    where has_core_rule
),

vessel_years as (
    select * from {{ ref('vessel_year') }}
),

altered as (
    select * from {{ ref('int_altered_record') }}
),

joined as (
    select
        records.*,
        coalesce(vessel_years.is_core, records.fishery not in (select with_core_rule.fishery from with_core_rule))
            as is_core,
        vessel_years.vessel_experience_years,
        altered.altered_by_grooming
    from records
    left join vessel_years
        on
            records.fishery = vessel_years.fishery
            and records.vessel_id = vessel_years.vessel_id
            and records.fishing_year = vessel_years.fishing_year
    left join altered on records.fishery = altered.fishery and records.record_id = altered.record_id
),

final as (
    {{ with_all_species_columns('joined') }}
)

{{ with_variables('final', source('config', 'variable')) }}
