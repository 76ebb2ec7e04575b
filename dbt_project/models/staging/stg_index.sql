{{ config(meta={'empty_without': 'index'}) }}

with given as (
    select
        *,
        -- A 95% interval spans 1.96 standard errors of the logarithm on each side.
        case
            when lower_95 > 0 and value between lower_95 and upper_95 then (ln(upper_95) - ln(lower_95)) / (2 * 1.96)
        end as log_se
    from {{ source('raw', 'index') }}
    where value is not null
)

select
    series,
    lower(kind) as kind,
    species,
    age,
    year,
    value,
    coalesce(cv, sqrt(exp(log_se * log_se) - 1)) as cv,
    lower_95,
    upper_95,
    gear,
    stock,
    species_group,
    coalesce(season_start, season_end) as season_start,
    coalesce(season_end, season_start) as season_end,
    record_id,
    source_file,
    source_line
from given
