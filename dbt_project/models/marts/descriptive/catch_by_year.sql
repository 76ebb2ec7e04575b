{% set dimensions = ['stat_area', 'subarea', 'month', 'method', 'target_species', 'form_type'] %}

with cells as (
    select
        fishery,
        fishing_year,
        vessel_id,
        is_core,
        {{ dimensions | join(', ') }},
        count(*) as records,
        coalesce(sum(catch_kg), 0) as catch_kg
    from {{ ref('fishery_effort') }}
    group by fishery, fishing_year, vessel_id, is_core, {{ dimensions | join(', ') }}
),

levels as (
    {% for dimension in dimensions %}
        select
            fishery,
            fishing_year,
            '{{ dimension }}' as dimension,
            cast({{ dimension }} as string) as level,
            cast(sum(records) as bigint) as records,
            cast(sum(case when is_core then records else 0 end) as bigint) as core_records,
            count(distinct vessel_id) as vessels,
            sum(catch_kg) / 1000 as catch_t
        from cells
        group by fishery, fishing_year, {{ dimension }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
)

select
    *,
    catch_t / nullif(sum(catch_t) over (partition by fishery, fishing_year, dimension), 0) as catch_share
from levels
