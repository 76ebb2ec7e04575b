{{ config(materialized='table') }}

{% set places = [
    ('effort', 'event_id'), ('catch', 'event_id'), ('excluded_event', 'event_id'), ('effort', 'vessel_id'),
    ('vessel', 'vessel_id'), ('effort', 'trip_id'), ('landing', 'trip_id'), ('effort', 'stat_area'),
] %}

with ids as (
    {% for table, column in places %}
        select
            '{{ column }}' as column_name,
            {{ column }} as id,
            file_id
        from {{ source('raw', table) }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

padded as (
    select distinct
        column_name,
        id,
        file_id,
        {{ without_leading_zeros('id') }} as stripped
    from ids
    where id like '0%' and translate(id, '0123456789', '') = ''
),

stripped as (
    select distinct
        ids.column_name,
        ids.id,
        ids.file_id
    from ids
    where ids.id in (select padded.stripped from padded)
)

-- A file that holds both 7 and 007 means two things by them. Otherwise a spreadsheet has stripped the zeros.
select
    stripped.column_name,
    stripped.id as stripped_id,
    min(padded.id) as full_id
from stripped
inner join padded on stripped.column_name = padded.column_name and stripped.id = padded.stripped
group by stripped.column_name, stripped.id
having min(padded.id) = max(padded.id) and not bool_or(stripped.file_id = padded.file_id)
