{% set catches = fishery_expressions('catch_kg') %}

with reported as (
    select * from {{ ref('int_reported_event') }}
),

fisheries as (
    select * from {{ source('config', 'fishery_expression') }}
    where setting = 'catch_kg'
),

-- The nulls let every variable be worked out. A catch may not use a variable that reads them.
events as (
    select
        reported.*,
        fisheries.fishery_number as _fishery_number,
        coalesce({{ fishery_filter('reported', 'reported._', level='event') }}, false) as _passes,
        {% for name in all_species_columns() %}
            cast(null as double) as {{ name }},
        {% endfor %}
        cast(null as bigint) as events,
        cast(null as string) as altered_by_grooming,
        cast(null as int) as vessel_experience_years,
        cast(null as boolean) as is_core
    from reported
    inner join fisheries on reported.fishery = fisheries.fishery
),

with_own_columns as (
    {{ with_variables('events', source('config', 'variable')) }}
),

derived as (
    select
        {{ columns_read(catches) }}
        _passes,
        case  -- noqa: disable=LT02
            {% for catch in catches %}
                when _fishery_number = {{ catch.fishery_number }} then {{ or_null(catch.sql) }}
            {% endfor %}
            when false then cast(null as double)
        end as _value  -- noqa: enable=LT02
    from with_own_columns
)

-- A division by zero is infinite in DuckDB and null in Spark. It is an unknown catch in both.
select
    * {{ exclude_columns(['_value']) }},
    case when abs(_value) < 1e300 then _value end as _derived_kg
from derived
where {{ catches | length > 0 }}
