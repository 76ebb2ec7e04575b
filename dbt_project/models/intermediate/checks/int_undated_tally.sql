{% set date_rules = "rule in ('missing_date', 'impossible_date')" %}
{% set date_pattern = '[0-9]{4}[-/][0-9][0-9]?[-/]|[-/.][0-9][0-9]?[-/.][0-9]{4}' %}
{% set year_pattern = '(?:^|[^0-9])((?:19|20)[0-9][0-9])(?:[^0-9]|$)' %}

with events as (
    select * from {{ ref('int_ungroomed_event') }}
),

changes as (
    select * from {{ ref('grooming_log') }}
    where {{ date_rules }}
),

rejected as (
    select
        *,
        {{ record_of_line() }} as record_id
    from {{ source('raw', 'rejected') }}
    where source_table = 'effort'
),

effort_files as (
    select distinct
        fishery,
        source_file
    from {{ ref('int_ungroomed_tally') }}
    where source_table = 'effort'
),

undated as (
    select
        events.fishery,
        changes.rule,
        coalesce(rejected.value, changes.old_value) as written
    from events
    inner join changes on events.record_id = changes.record_id
    left join rejected on events.record_id = rejected.record_id and rejected.column_name = 'start_time'
    where {{ any_row(ref('grooming_log'), date_rules) }}
    union all
    select
        effort_files.fishery,
        'unreadable' as rule,
        regexp_extract(rejected.value, '{{ date_pattern }}', 0) as written
    from rejected
    inner join effort_files on rejected.source_file = effort_files.source_file
    where rejected.is_row_set_aside
)

select
    fishery,
    rule,
    try_cast(regexp_extract(written, '{{ year_pattern }}', 1) as int) as written_year,
    count(*) as records
from undated
group by all
