{{ config(meta={'covariates_of': ['grid'], 'empty_without': 'grid'}) }}

{% set of_effort = category_covariates('effort') + category_covariates('vessel') %}
{% set shared = ['stat_area', 'subarea'] + category_covariates('grid') | select('in', of_effort) | list %}
{% set own = covariate_columns(['grid']) | map(attribute='name') | reject('in', shared) | list %}

with cells as (
    select * from {{ source('raw', 'grid') }}
),

levels as (
    {% for column in shared %}
        select distinct
            '{{ column }}' as column_name,
            {{ adapter.quote(column) }} as id
        from {{ ref('groomed_effort') }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

-- A model knows a level by the effort's spelling of it. If the effort has both 7 and 007, the grid's own stands.
spellings as (
    select
        column_name,
        {{ area_key(single_spaced('id')) }} as id_key,
        min(id) as id
    from levels
    group by column_name, {{ area_key(single_spaced('id')) }}
    having count(*) = 1
)

select
    cells.grid,
    cells.latitude,
    cells.longitude,
    cells.area_km2,
    cells.bottom_depth_m,
    {% for column in shared %}
        coalesce(spelt_{{ column }}.id, cells.{{ adapter.quote(column) }}) as {{ adapter.quote(column) }},
    {% endfor %}
    {% for column in own %}
        cells.{{ adapter.quote(column) }},
    {% endfor %}
    cells.source_file,
    cells.source_line
from cells
{% for column in shared %}
    left join spellings as spelt_{{ column }}
        on
            spelt_{{ column }}.column_name = '{{ column }}'
            and {{ area_key(single_spaced('cells.' ~ adapter.quote(column))) }} = spelt_{{ column }}.id_key
{% endfor %}
