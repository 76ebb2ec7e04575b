with rule as (
    {{ enabled_rule('latitude_sign') }}
),

effort as {{ read_afresh() }} (
    select * from {{ ref('int_effort_coded') }}
),

trips as (
    select
        effort.vessel_id,
        effort.trip_id,
        sign(sum(sign(effort.start_latitude))) as hemisphere,
        avg(abs(effort.start_latitude)) as degrees_from_equator
    from effort
    cross join rule
    where effort.trip_id is not null
    group by effort.vessel_id, effort.trip_id
    having
        min(least(effort.start_latitude, effort.end_latitude)) < 0
        and max(greatest(effort.start_latitude, effort.end_latitude)) > 0
),

crossing as (
    select
        effort.record_id,
        effort.start_latitude,
        effort.end_latitude,
        trips.hemisphere,
        trips.degrees_from_equator
    from effort
    inner join trips on effort.vessel_id is not distinct from trips.vessel_id and effort.trip_id = trips.trip_id
)

{% for column in ['start_latitude', 'end_latitude'] %}
    select {{ change('effort', 'crossing', 'corrected', column, new_value='-crossing.' ~ column) }}
    from crossing
    cross join rule
    where
        crossing.{{ column }} * crossing.hemisphere < -10  -- nearer the equator, a trip may really cross it
        and 111.2 * abs(abs(crossing.{{ column }}) - crossing.degrees_from_equator) <= rule.max_distance_km
    {% if not loop.last %}union all{% endif %}
{% endfor %}
