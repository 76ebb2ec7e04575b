{% set needs_dates = "months is not null or resolution = 'vessel_day'" %}

with effort as (
    select * from {{ ref('groomed_effort') }}
),

records as {{ read_afresh() }} (
    select * from {{ ref('fishery_effort') }}
),

unmeasured as (
    select * from {{ ref('int_other_measure') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

with_needs as (
    select * from fisheries
    where {{ needs_dates }}
),

wanted as (
    {{ fishery_species() }}
),

wide as (
    select * from {{ source('config', 'catch_column') }}
),

files as (
    select * from {{ source('raw', 'source_file') }}
),

stat_areas as (
    {{ stated_area_keys() }}
),

by_year as (
    select
        fisheries.fishery,
        effort.fishing_year,
        bool_or(fisheries.months is not null) as needs_month,
        bool_or(fisheries.resolution = 'vessel_day') as needs_day,
        count(*) as events,
        count(effort.month) as with_month,
        count(effort.start_time) as with_day,
        count(effort.vessel_id) as with_vessel
    from effort
    left join stat_areas on {{ area_key('effort.subarea') }} = stat_areas.area_key
    inner join with_needs as fisheries
        on {{ fishery_filter('effort', stat_areas='stat_areas', blank_passes=['month']) }}
    where {{ any_row(source('config', 'fishery'), needs_dates) }}
    group by fisheries.fishery, effort.fishing_year
),

-- Effort files with columns of catch, but none for a species that another such file has.
without_column as (
    select distinct  -- noqa: AM01
        wanted.fishery,
        files.source_file,
        wanted.species <> wanted.species_code as is_one_of_several
    from wide
    inner join files on wide.file_id = files.file_id
    cross join wanted
    where wanted.species_code in (select mapped.species from wide as mapped)
    group by wanted.fishery, wanted.species, wanted.species_code, files.file_id, files.source_file
    having not bool_or(wide.species = wanted.species_code)
)

{% for lacking, is_needed in [('month', 'needs_month'), ('day', 'needs_day'), ('vessel', 'needs_day')] %}
    select
        fishery,
        '{{ lacking }}' as lacking,
        fishing_year,
        cast(null as string) as source_file,
        events - with_{{ lacking }} as records,
        events as out_of
    from by_year
    where {{ is_needed }}
    union all
{% endfor %}
select
    records.fishery,
    'measure' as lacking,
    records.fishing_year,
    records.source_file,
    count(*) as records,
    null as out_of
from records
inner join unmeasured
    on
        records.fishery = unmeasured.fishery and records.fishing_year = unmeasured.fishing_year
        and {{ file_of('records') }} = unmeasured.file_id
where coalesce(records.catch_kg, records.catch_count) is null and {{ any_row(ref('int_other_measure')) }}
group by records.fishery, records.fishing_year, records.source_file
union all
select
    records.fishery,
    'catch column' as lacking,
    records.fishing_year,
    records.source_file,
    count(*) as records,
    null as out_of
from records
inner join without_column
    on records.fishery = without_column.fishery and records.source_file = without_column.source_file
where coalesce(records.catch_kg, records.catch_count) = 0 or without_column.is_one_of_several
group by records.fishery, records.fishing_year, records.source_file
