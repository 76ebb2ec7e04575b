with rule as (
    {{ enabled_rule('impossible_position') }}
),

effort as (
    select * from {{ ref('int_effort_kept') }}
),

judged as (
    select
        {% for end in ['start', 'end'] %}
            {{ end }}_latitude,
            {{ end }}_longitude,
            abs({{ end }}_latitude) > 90
            or {{ end }}_longitude not between -180 and 360
            or ({{ end }}_latitude = 0 and {{ end }}_longitude = 0) as is_{{ end }}_impossible,
        {% endfor %}
        record_id
    from effort
),

impossible as (
    select * from judged
    where is_start_impossible or is_end_impossible
)

{% for column in ['start_latitude', 'start_longitude', 'end_latitude', 'end_longitude'] %}
    select {{ change('effort', 'impossible', 'corrected', column) }}
    from impossible
    cross join rule
    where impossible.is_{{ column.split('_')[0] }}_impossible and impossible.{{ column }} is not null
    {% if not loop.last %}union all{% endif %}
{% endfor %}
