-- Staging has made these changes already, since every other rule needs to know which names are one.
with rule as (
    {{ enabled_rule('name_case') }}
),

spellings as (
    select * from {{ ref('stg_id_spelling') }}
    where differs_in = 'case'
)

{% for table, column in name_columns() if table != 'vessel' %}
    select
        {{ change(
            table, 'records', 'corrected', column,
            old_value='spellings.given_id', new_value='spellings.full_id'
        ) }}
    from {{ source('raw', table) }} as records
    cross join rule
    inner join spellings on records.{{ adapter.quote(column) }} = spellings.given_id
    where spellings.column_name = '{{ column }}'
    {% if not loop.last %}union all{% endif %}
{% endfor %}
