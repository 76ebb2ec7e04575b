{# A model's grain: these columns are never null, unless listed as `nullable`, and together are unique. #}
{% test grain(model, columns, nullable=[]) %}
    select {{ columns | join(', ') }}, count(*) as times
    from {{ model }}
    group by {{ columns | join(', ') }}
    having count(*) > 1{% for column in columns if column not in nullable %} or {{ column }} is null{% endfor %}
{% endtest %}

{# The same for a table of every record, where comparing hashes first spares grouping them all. #}
{% test grain_of_records(model, columns) %}
    {% set keys = columns | join(', ') %}
    with hashed as {{ read_afresh() }} (
        select {{ keys }}, hash({{ keys }}) as row_hash from {{ model }}
    ),

    doubtful as (
        select {{ keys }} from hashed where row_hash in ({{ repeated_hashes('hashed') }})
        union all
        select {{ keys }} from {{ model }} where {{ columns | join(' is null or ') }} is null
    )

    {{ test_grain('doubtful', columns) }}
{% endtest %}

{% test holds(model, condition, shown=['*']) %}
    select {{ shown | join(', ') }} from {{ model }} where not ({{ condition }})
{% endtest %}
