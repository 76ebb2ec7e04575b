{{ config(meta={'joins_as_written': true}) }}

{% set filters = fishery_expressions('where') %}
{% set read = filters | sum(attribute='columns', start=[]) %}
{% set reads_experience = 'vessel_experience_years' in read %}

with unfiltered as (
    select * from {{ ref('int_unfiltered_record') }}
),

altered as (
    select * from {{ ref('int_altered_record') }}
),

fisheries as (
    select distinct
        fishery,
        fishery_number
    from {{ source('config', 'fishery_expression') }}
    where setting = 'where'
),

stat_areas as (
    {{ stated_area_keys() }}
),

-- is_core is here only so that every variable can be worked out. A filter may not use one that reads it.
records as (
    select
        unfiltered.*,
        fisheries.fishery_number as _fishery_number,
        altered.altered_by_grooming,
        {% if reads_experience %}
            case
                when unfiltered.vessel_id is not null
                    then dense_rank() over (
                        partition by unfiltered.fishery, unfiltered.vessel_id order by unfiltered.fishing_year
                    )
            end as vessel_experience_years,
        {% else %}
            cast(null as int) as vessel_experience_years,
        {% endif %}
        cast(null as boolean) as is_core
    from unfiltered
    inner join fisheries on unfiltered.fishery = fisheries.fishery
    left join stat_areas on {{ area_key('unfiltered.subarea') }} = stat_areas.area_key
    left join altered on unfiltered.fishery = altered.fishery and unfiltered.record_id = altered.record_id
    where {{ fishery_filter('unfiltered', 'unfiltered._', level='record', stat_areas='stat_areas') }}
),

with_all_species as (
    {{ with_all_species_columns('records', are_needed='least_listed_kg' in read or 'effective_hooks' in read) }}
),

with_own_columns as (
    {{ with_variables('with_all_species', source('config', 'variable')) }}
)

select
    {{ columns_read(filters) }}
    case  -- noqa: disable=LT02
        {% for own in filters %}
            when _fishery_number = {{ own.fishery_number }} and not coalesce({{ or_null(own.sql) }}, false)
                then {{ own.position }}
        {% endfor %}
        when false then cast(null as int)
    end as _failed_at  -- noqa: enable=LT02
from with_own_columns
where {{ filters | length > 0 }}
