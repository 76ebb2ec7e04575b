with events as (
    select * from {{ ref('int_ungroomed_event') }}
),

misdated as (
    select record_id from {{ ref('int_effort_dropped') }}
    where rule = 'impossible_date'
),

fisheries as (
    select * from {{ ref('int_checked_fishery') }}
),

catches as (
    select
        file_id,
        species,
        count(*) as records
    from {{ source('raw', 'catch') }}
    group by file_id, species
),

-- The catches of an effort file go with its events.
catch_files as (
    select * from {{ source('raw', 'source_file') }}
    where source_table = 'catch'
),

landings as (
    select * from {{ ref('int_landing_dated') }}
)

select
    events.fishery,
    'effort' as source_table,
    events.source_file,
    case when misdated.record_id is null then events.fishing_year end as fishing_year,
    events.vessel_id,
    count(*) as records
from events
left join misdated on events.record_id = misdated.record_id
group by all
union all
select
    fisheries.fishery,
    'catch' as source_table,
    catch_files.source_file,
    null as fishing_year,
    null as vessel_id,
    cast(sum(catches.records) as bigint) as records
from catches
inner join catch_files on catches.file_id = catch_files.file_id
inner join fisheries on {{ listed('catches.species', 'fisheries.species_list') }}
group by all
union all
select
    fisheries.fishery,
    'landing' as source_table,
    landings.source_file,
    landings.fishing_year,
    null as vessel_id,
    count(*) as records
from landings
inner join fisheries on {{ listed('landings.species', 'fisheries.species_list') }}
where fisheries.uses_landings
group by all
