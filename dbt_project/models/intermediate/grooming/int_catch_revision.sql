-- What a later file says of a catch that an earlier file also reported. Only events that are in two files matter.
with files as (
    select * from {{ source('config', 'source_order') }}
),

repeats as (
    select * from {{ ref('int_repeated_event_rows') }}
),

all_catches as (
    {{ not_dropped(ref('stg_catch'), ['superseded_version']) }}
),

event_rows as (
    {{ not_dropped('repeats', ['superseded_version']) }}
),

-- With no repeated event and only one catch file there is nothing to compare, and no catch need be read.
compared_files as (
    select files.* from files
    where
        exists (select 1 from repeats)
        or (
            select count(*) from files as catch_files
            where catch_files.source_table = 'catch'
        ) > 1
),

catches as (
    select
        all_catches.*,
        files.file_id,
        files.file_place,
        files.source_table = 'catch' as is_long,
        case
            when all_catches.catch_kg is not null then 'weight'
            when all_catches.catch_count is not null then 'number'
        end as measure
    from all_catches
    inner join compared_files as files on {{ file_of('all_catches') }} = files.file_id
),

re_extracted as (
    select
        event_id,
        max(file_place) as effort_place
    from event_rows
    group by event_id
    having min(file_place) < max(file_place)
),

in_two_files as (
    select event_id from re_extracted
    union distinct
    select event_id from catches
    where is_long
    group by event_id
    having min(file_place) < max(file_place)
),

reported as (
    select
        catches.*,
        re_extracted.effort_place
    from catches
    inner join in_two_files on catches.event_id = in_two_files.event_id
    left join re_extracted on catches.event_id = re_extracted.event_id
),

-- The species that each file reports at all. Files may divide the species, or weights and counts, between them.
subjects as (
    select
        file_id,
        species,
        measure
    from {{ source('config', 'catch_column') }}
    union distinct
    select
        file_id,
        species,
        measure
    from catches
    where is_long
),

alike_files as (
    select distinct
        earlier.file_id as earlier_id,
        later.file_id as later_id
    from subjects as earlier
    inner join subjects as later on earlier.species = later.species and earlier.measure = later.measure
    inner join files on later.file_id = files.file_id
    where files.source_table = 'catch'
),

file_events as (
    select distinct
        file_id,
        event_id,
        effort_place
    from reported
    where is_long
),

-- A catch file that repeats most of another's re-extracted events is its new edition. It says by silence that the rest
-- caught nothing.
editions as (
    select
        earlier.file_id as earlier_id,
        alike_files.later_id,
        earlier.effort_place
    from file_events as earlier
    inner join alike_files on earlier.file_id = alike_files.earlier_id
    left join file_events as later on alike_files.later_id = later.file_id and earlier.event_id = later.event_id
    where earlier.effort_place is not null
    group by earlier.file_id, alike_files.later_id, earlier.effort_place
    having 2 * count(later.event_id) >= count(*)
),

witnesses as (
    select
        file_id,
        event_id
    from file_events
    union distinct
    select
        {{ file_of('event_rows') }} as file_id,
        event_rows.event_id
    from event_rows
),

-- Each catch row, with every other file that gives its own account of that event and species.
accounts as (
    select
        reported.record_id,
        witnesses.file_id
    from reported
    inner join witnesses on reported.event_id = witnesses.event_id
    inner join subjects on witnesses.file_id = subjects.file_id and reported.species = subjects.species
    where coalesce(reported.measure = subjects.measure, true)
    union distinct
    select
        reported.record_id,
        editions.later_id as file_id
    from reported
    inner join editions on reported.file_id = editions.earlier_id and reported.effort_place = editions.effort_place
),

amounts as (
    select
        file_place,
        event_id,
        species,
        {{ total('catch_kg') }} as catch_kg,
        {{ total('catch_count') }} as catch_count
    from reported
    group by file_place, event_id, species
),

-- A row is set beside the last account. The last account's own rows are set beside the one before it.
paired as (
    select
        reported.record_id,
        reported.event_id,
        reported.species,
        reported.measure,
        reported.file_place,
        max(files.file_place) as other_place
    from reported
    inner join accounts on reported.record_id = accounts.record_id
    inner join files on accounts.file_id = files.file_id
    where files.file_place <> reported.file_place
    group by reported.record_id, reported.event_id, reported.species, reported.measure, reported.file_place
)

select
    paired.record_id,
    paired.other_place > paired.file_place as is_replaced,
    other.event_id is null as is_alone,
    coalesce(paired.measure = 'number', other.catch_count is not null and other.catch_kg is null) as is_counted,
    own.catch_kg,
    own.catch_count,
    case when other.event_id is null then 0 else other.catch_kg end as other_kg,
    case when other.event_id is null then 0 else other.catch_count end as other_count
from paired
inner join amounts as own
    on paired.file_place = own.file_place and paired.event_id = own.event_id and paired.species = own.species
left join amounts as other
    on paired.other_place = other.file_place and paired.event_id = other.event_id and paired.species = other.species
