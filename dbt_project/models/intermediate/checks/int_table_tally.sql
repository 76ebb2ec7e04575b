with changes as {{ read_afresh() }} (
    select * from {{ ref('grooming_log') }}
),

as_loaded as {{ read_afresh() }} (
    select * from {{ ref('stg_effort') }}
),

groomed as (
    select * from {{ ref('groomed_effort') }}
),

catch_files as (
    select distinct source_file from {{ source('raw', 'source_file') }}
    where source_table = 'catch'
),

overlap as (
    select * from {{ ref('int_overlap') }}
),

loaded as (
    select
        source_table,
        sum(records) as records
    from {{ ref('grooming_audit') }}
    group by source_table
),

-- A file with a row for each event and species repeats its effort by design.
marked as {{ read_afresh() }} (
    select
        changes.*,
        case when overlap.record_id is null then 'rule' else 'overlap' end as tally,
        changes.rule = 'duplicate_event' and catch_files.source_file is not null as is_long_layout
    from changes
    left join catch_files on changes.source_file = catch_files.source_file
    left join overlap on changes.record_id = overlap.record_id
),

repeats as (
    select
        source_table,
        count(*) as records
    from marked
    where is_long_layout
    group by source_table
),

revising as (
    select {{ sorted_list('as_loaded.source_file') }} as files
    from as_loaded
    semi join changes on as_loaded.event_id = changes.event_id and changes.rule = 'revised'
    where {{ any_row_has(ref('grooming_log'), 'rule', 'revised') }}
)

select
    marked.tally,
    marked.rule,
    marked.source_table,
    {{ commonest('marked.column_name') }} as column_name,
    count(distinct marked.record_id) as records,
    cast(min(loaded.records - coalesce(repeats.records, 0)) as bigint) as out_of,
    null as years,
    {{ sorted_list('marked.source_file') }} as files,
    null as revising_files
from marked
inner join loaded on marked.source_table = loaded.source_table
left join repeats on marked.source_table = repeats.source_table
where
    marked.rule not in ('held_landing', 'name_case', 'revised', 'replaced', 'false_zero') and not marked.is_long_layout
    and (marked.action = 'flagged') = (marked.rule = 'superseded_version')
    and not (marked.rule = 'duration_against_times' and marked.action = 'imputed')
group by marked.tally, marked.rule, marked.source_table
union all
select
    'revision' as tally,
    changes.rule,
    null as source_table,
    null as column_name,
    count(distinct coalesce(changes.event_id, cast(changes.record_id as string))) as records,
    null as out_of,
    {{ sorted_list('changes.fishing_year') }} as years,
    {{ sorted_list('changes.source_file', "changes.action = 'dropped'") }} as files,
    any_value(revising.files) as revising_files
from changes
cross join revising
where changes.rule = 'revised' or (changes.rule = 'replaced' and changes.action = 'dropped')
group by changes.rule
union all
select
    'not replaced' as tally,
    rule,
    source_table,
    null as column_name,
    count(*) as records,
    null as out_of,
    {{ sorted_list('fishing_year') }} as years,
    {{ sorted_list('source_file') }} as files,
    null as revising_files
from changes
where rule = 'replaced' and action = 'flagged'
group by rule, source_table
union all
select
    'no month' as tally,
    null as rule,
    'effort' as source_table,
    null as column_name,
    count(*) as records,
    null as out_of,
    {{ sorted_list('start_calendar_year') }} as years,
    {{ sorted_list('source_file') }} as files,
    null as revising_files
from as_loaded
where
    fishing_year is null and start_calendar_year is not null
    and {{ any_row(source('raw', 'effort'), 'start_calendar_year is not null and month is null') }}
group by source_file
union all
select
    'no year' as tally,
    null as rule,
    'effort' as source_table,
    null as column_name,
    count(*) as records,
    null as out_of,
    null as years,
    {{ sorted_list('source_file') }} as files,
    null as revising_files
from groomed
where fishing_year is null
having count(*) > 0
