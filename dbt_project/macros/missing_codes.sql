{#
The whole of a rule for a missing code. The record takes the code of its trip, if at least `min_share` of the trip's
other records agree, and is otherwise flagged.
#}
{% macro fill_from_trip(name, column) %}
    with rule as (
        {{ enabled_rule(name) }}
    ),

    effort as {{ read_afresh() }} (
        select * from {{ ref('int_effort_kept') }}
    ),

    lacking as (
        select
            record_id,
            source_file,
            vessel_id,
            trip_id
        from effort
        where {{ column }} is null
    ),

    shares as (
        select
            vessel_id,
            trip_id,
            {{ column }},
            count(*) / sum(count(*)) over (partition by vessel_id, trip_id) as share
        from effort
        where {{ column }} is not null and trip_id in (select lacking.trip_id from lacking)
        group by vessel_id, trip_id, {{ column }}
    ),

    -- In a file that has no such codes at all, nothing is missing.
    files_with_codes as (
        select distinct source_file from effort
        where {{ column }} is not null
    )

    select
        'effort' as source_table,
        lacking.record_id,
        rule.rule,
        case when shares.{{ column }} is null then 'flagged' else 'imputed' end as action,
        '{{ column }}' as column_name,
        cast(null as string) as old_value,
        shares.{{ column }} as new_value
    from lacking
    cross join rule
    left join shares
        on
            lacking.vessel_id is not distinct from shares.vessel_id and lacking.trip_id = shares.trip_id
            and rule.min_share <= shares.share
    left join files_with_codes on lacking.source_file = files_with_codes.source_file
    where shares.{{ column }} is not null or files_with_codes.source_file is not null
{% endmacro %}
