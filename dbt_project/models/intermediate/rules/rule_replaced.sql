with rule as (
    {{ enabled_rule('replaced') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

landings as (
    select * from {{ ref('stg_landing') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

files as (
    select * from {{ source('config', 'source_order') }}
),

-- For each file, the spans that later sources of its table replace.
spans as (
    select distinct
        earlier.file_id,
        cast(later.replaces_from as date) as first_day,
        cast(later.replaces_to as date) as last_day
    from files as earlier
    inner join files as later on earlier.source_table = later.source_table and earlier.source_place < later.source_place
    where later.replaces_from is not null
),

dated as (
    select
        'effort' as source_table,
        effort.record_id,
        coalesce(cast(effort.start_time as date), {{ earliest_day('effort', 'setting.fishing_year_start_month') }})
            as first_day,
        coalesce(cast(effort.start_time as date), {{ latest_day('effort', 'setting.fishing_year_start_month') }})
            as last_day
    from effort
    cross join setting
    union all
    select
        'landing' as source_table,
        record_id,
        cast(landed_date as date) as first_day,
        cast(landed_date as date) as last_day
    from landings
)

-- A record with only a year or a month may lie partly in a span. It cannot be placed, so is kept and flagged.
select
    dated.source_table,
    dated.record_id,
    rule.rule,
    case
        when bool_or(dated.first_day >= spans.first_day and dated.last_day <= spans.last_day) then 'dropped'
        else 'flagged'
    end as action,
    cast(null as string) as column_name,
    cast(dated.first_day as string) as old_value,
    cast(null as string) as new_value
from dated
cross join rule
inner join spans on {{ file_of('dated') }} = spans.file_id
where dated.last_day >= spans.first_day and dated.first_day <= spans.last_day
group by dated.source_table, dated.record_id, rule.rule, dated.first_day
