with rule as (
    {{ enabled_rule('end_far_from_start') }}
),

effort as (
    select * from {{ ref('int_effort_corrected') }}
),

overlong as (
    select effort.* from effort
    cross join rule
    where
        {{ is_one_tow('effort') }} and effort.gear = 'trawl'
        and case
            -- No degree is as long as 112 km, which settles nearly every tow without trigonometry.
            when
                112 * abs(effort.end_latitude - effort.start_latitude)
                + 112 * abs(effort.end_longitude - effort.start_longitude) > rule.max_distance_km
                then {{ distance_km(
                    'effort.start_latitude', 'effort.start_longitude', 'effort.end_latitude', 'effort.end_longitude'
                ) }} > rule.max_distance_km
        end
)

{% for column in ['end_latitude', 'end_longitude'] %}
    select {{ change('effort', 'overlong', 'corrected', column) }}
    from overlong
    cross join rule
    {% if not loop.last %}union all{% endif %}
{% endfor %}
