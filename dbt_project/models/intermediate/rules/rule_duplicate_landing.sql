{{ config(meta={'empty_without': 'landing'}) }}

with rule as (
    {{ enabled_rule('duplicate_landing') }}
),

files as (
    select * from {{ source('config', 'source_order') }}
),

standing as (
    {{ not_dropped(ref('stg_landing'), ['replaced', 'held_landing']) }}
),

counted as (
    select
        standing.*,
        files.file_place,
        count(*) over (
            partition by
                standing.trip_id, standing.species, standing.fishstock, standing.destination,
                cast(standing.landed_date as date), standing.green_weight_kg, standing.state, standing.container_type,
                standing.container_count, standing.container_weight_kg, standing.form_type, files.file_place
        ) as lines_on_form
    from standing
    left join files on {{ file_of('standing') }} = files.file_id
    where standing.trip_id is not null
),

-- Like lines on one form are so many like loads. On another form, or in another file, they are the same loads again.
reports as (
    select
        record_id,
        dense_rank() over (
            partition by
                trip_id, species, fishstock, destination, cast(landed_date as date), green_weight_kg, state,
                container_type, container_count, container_weight_kg
            order by lines_on_form desc, file_place desc, form_type desc nulls last
        ) as report_number
    from counted
)

select {{ change('landing', 'reports', 'dropped') }}
from reports
cross join rule
where reports.report_number > 1
