{{ config(materialized='quick_table') }}

{% set places = [
    ('effort', 'event_id'), ('catch', 'event_id'), ('excluded_event', 'event_id'), ('effort', 'vessel_id'),
    ('vessel', 'vessel_id'), ('effort', 'trip_id'), ('landing', 'trip_id'), ('effort', 'stat_area'),
] %}

with rule as (
    {{ enabled_rule('name_case') }}
),

form_codes as (
    select * from {{ source('config', 'form') }}
),

ids as {{ read_afresh() }} (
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
),

-- New Zealand's areas have three digits, on every form.
short_areas as (
    select distinct stat_area as id from {{ source('raw', 'effort') }}
    where
        length(stat_area) < 3 and translate(stat_area, '0123456789', '') = ''
        and exists (
            select 1 from {{ source('raw', 'effort') }} as forms
            where {{ is_new_zealand_form('forms.form_type') }}
        )
),

spellings as (
    {% for table, column in name_columns() %}
        select
            '{{ column }}' as column_name,
            {{ adapter.quote(column) }} as id,
            count(*) as records
        from {{ source('raw', table) }}
        where {{ adapter.quote(column) }} is not null
        group by {{ adapter.quote(column) }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

-- Of the spellings of one name, the commonest that has no run of spaces stands.
standing as (
    select
        column_name,
        id,
        first_value(id) over (
            partition by column_name, upper({{ single_spaced('id') }})
            order by id like '%  %' asc, sum(records) desc, id asc
        ) as full_id
    from spellings
    group by column_name, id
)

-- A file that holds both 7 and 007 means two things by them. Otherwise a spreadsheet has stripped the zeros.
select
    stripped.column_name,
    stripped.id as given_id,
    min(padded.id) as full_id,
    'zeros' as differs_in
from stripped
inner join padded on stripped.column_name = padded.column_name and stripped.id = padded.stripped
where stripped.column_name <> 'stat_area' or stripped.id not in (select short_areas.id from short_areas)
group by stripped.column_name, stripped.id
having min(padded.id) = max(padded.id) and not bool_or(stripped.file_id = padded.file_id)
union all
select
    'stat_area' as column_name,
    id as given_id,
    lpad(id, 3, '0') as full_id,
    'zeros' as differs_in
from short_areas
union all
select
    'form_type' as column_name,
    code as given_id,
    form_type as full_id,
    'code' as differs_in
from form_codes
where code in (select effort.form_type from {{ source('raw', 'effort') }} as effort)
union all
select
    standing.column_name,
    standing.id as given_id,
    standing.full_id,
    'case' as differs_in
from standing
cross join rule
where standing.id <> standing.full_id
