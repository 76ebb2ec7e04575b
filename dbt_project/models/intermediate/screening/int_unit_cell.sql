with rule as (
    {{ enabled_rule('unit_change') }}
),

events as {{ read_afresh() }} (
    select * from {{ ref('int_effort_corrected') }}
),

catches as (
    select * from {{ ref('stg_catch') }}
),

effort as {{ read_afresh() }} (
    select
        {% for column in screened_measures() %}
            events.{{ column }},
        {% endfor %}
        coalesce(events.effort, events.hooks, events.net_length_m, events.pot_lifts, events.duration_h) as any_effort,
        events.event_id,
        events.vessel_id,
        events.fishing_year,
        events.target_species,
        events.gear,
        {{ kind_of_record('events') }} as kind,
        {{ file_of('events') }} as file_id
    from events
    cross join rule
),

effort_cells as (
    select
        {% for column in screened_measures() %}
            count({{ log_of(column) }}) as records_{{ column }},
            avg({{ log_of(column) }}) as level_{{ column }},
            stddev_pop({{ log_of(column) }}) as spread_{{ column }},
        {% endfor %}
        kind,
        file_id,
        vessel_id,
        fishing_year,
        min(gear) as gear
    from effort
    group by kind, file_id, vessel_id, fishing_year
),

catch_cells as (
    select
        effort.kind,
        {{ kind_of_catch('effort', 'catches') }} as catch_kind,
        {{ file_of('catches') }} as file_id,
        effort.vessel_id,
        effort.fishing_year,
        min(effort.file_id) as effort_file_id,
        count({{ log_of('catches.catch_kg') }}) as records,
        avg({{ log_of('catches.catch_kg') }}) as log_level,
        stddev_pop({{ log_of('catches.catch_kg') }}) as log_spread,
        avg({{ log_of('catches.catch_count') }}) as log_count,
        avg({{ log_of('effort.any_effort') }}) as log_effort
    from catches
    inner join effort on catches.event_id = effort.event_id
    group by
        effort.kind, catches.species, effort.target_species, {{ file_of('catches') }},
        effort.vessel_id, effort.fishing_year
),

main_catches as (
    select
        kind,
        effort_file_id as file_id,
        vessel_id,
        fishing_year,
        max(coalesce(log_level, log_count)) as log_catch
    from catch_cells
    group by kind, effort_file_id, vessel_id, fishing_year
)

{% for column in screened_measures() %}
    select
        '{{ column }}' as column_name,
        cells.kind,
        '' as catch_kind,
        cells.gear,
        cells.file_id,
        cells.vessel_id,
        cells.fishing_year,
        cells.records_{{ column }} as records,
        cells.level_{{ column }} as log_level,
        cells.spread_{{ column }} as log_spread,
        main_catches.log_catch as log_companion
    from effort_cells as cells
    left join main_catches
        on
            cells.kind = main_catches.kind and cells.file_id = main_catches.file_id
            and cells.vessel_id is not distinct from main_catches.vessel_id
            and cells.fishing_year = main_catches.fishing_year
    where cells.records_{{ column }} > 0
    union all
{% endfor %}
select
    'catch_kg' as column_name,
    kind,
    catch_kind,
    cast(null as string) as gear,
    file_id,
    vessel_id,
    fishing_year,
    records,
    log_level,
    log_spread,
    log_effort as log_companion
from catch_cells
where records > 0
