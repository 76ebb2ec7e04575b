{{ config(materialized='quick_view') }}

{% set columns = described_columns() %}

with records as {{ read_afresh() }} (
    {{ described_records() }}
)

{% for column in columns.numbers %}
    select
        fishery,
        fishing_year,
        vessel_id,
        '{{ column }}' as covariate,
        cast({{ adapter.quote(column) }} as double) as number,
        cast(null as string) as level
    from records
    where
        abs({{ adapter.quote(column) }}) < 1e300
        -- Any other `effort` is a copy of one of the other measures.
        {{ "and effort_unit = 'own units'" if column == 'effort' }}
    union all
{% endfor %}
{% for column in columns.categories %}
    select
        fishery,
        fishing_year,
        vessel_id,
        '{{ column }}' as covariate,
        cast(null as double) as number,
        cast({{ adapter.quote(column) }} as string) as level
    from records
    where {{ adapter.quote(column) }} is not null
    {% if not loop.last %}union all{% endif %}
{% endfor %}
