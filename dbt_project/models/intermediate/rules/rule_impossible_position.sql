with rule as (
    {{ rule('impossible_position') }}
),

effort as (
    select * from {{ ref('int_effort_kept') }}
)

{% for end in ['start', 'end'] %}
    {% for axis in ['latitude', 'longitude'] %}
        select {{ change('effort', "'corrected'", end ~ '_' ~ axis) }}
        from effort
        cross join rule
        where
            effort.{{ end }}_{{ axis }} is not null
            and (
                abs(effort.{{ end }}_latitude) > 90
                or effort.{{ end }}_longitude not between -180 and 360
                or (effort.{{ end }}_latitude = 0 and effort.{{ end }}_longitude = 0)
            )
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
    {% if not loop.last %}union all{% endif %}
{% endfor %}
