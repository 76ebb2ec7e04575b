-- The audit against counts taken straight from the raw tables, the groomed tables and the log.
with audit as (
    select * from {{ ref('grooming_audit') }}
),

differences as (
    {% for table, weight in [('effort', '0'), ('catch', 'catch_kg'), ('landing', 'green_weight_kg')] %}
        {% for side, relation in [('raw', source('raw', table)), ('kept', ref('groomed_' ~ table))] %}
            {% set is_by_year = side == 'kept' and table != 'catch' %}
            select
                '{{ table }}' as source_table,
                '{{ side }}' as side,
                {{ 'fishing_year' if is_by_year else 'null' }} as fishing_year,
                count(*) as records,
                sum(greatest({{ weight }}, 0)) as weight_kg,
                sum(greatest({{ 'catch_count' if table == 'catch' else '0' }}, 0)) as catch_count
            from {{ relation }}
            {% if is_by_year %}group by fishing_year{% endif %}
            union all
        {% endfor %}
    {% endfor %}
    select
        source_table,
        rule as side,
        fishing_year,
        1 as records,
        coalesce(weight_kg, 0) as weight_kg,
        coalesce(catch_count, 0) as catch_count
    from {{ ref('grooming_log') }}
    where action = 'dropped'
    union all
    select
        source_table,
        'raw' as side,
        null as fishing_year,
        -records as records,
        -weight_kg as weight_kg,
        -catch_count as catch_count
    from audit
    union all
    select
        source_table,
        rule as side,
        case when rule <> 'kept' or source_table <> 'catch' then fishing_year end as fishing_year,
        -records as records,
        -weight_kg as weight_kg,
        -catch_count as catch_count
    from audit
)

select
    source_table,
    side,
    fishing_year,
    sum(records) as records,
    sum(weight_kg) as weight_kg,
    sum(catch_count) as catch_count
from differences
group by source_table, side, fishing_year
having
    sum(records) <> 0
    or abs(sum(weight_kg)) > 1e-9 * sum(abs(weight_kg))
    or abs(sum(catch_count)) > 1e-9 * sum(abs(catch_count))
