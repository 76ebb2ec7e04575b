with rule as (
    {{ enabled_rule('superseded_version') }}
),

effort as (
    select * from {{ ref('stg_effort') }}
),

catches as (
    select * from {{ ref('stg_catch') }}
),

versions as (
    select
        *,
        max(version_seqno) over (partition by event_id) as standing_version
    from {{ ref('int_repeated_event_rows') }}
),

reported as (
    select
        record_id,
        event_id,
        version_seqno,
        false as is_catch
    from effort
    where version_seqno is not null
    union all
    select
        record_id,
        event_id,
        version_seqno,
        true as is_catch
    from catches
    where version_seqno is not null
),

revised as (
    select
        reported.event_id,
        max(reported.version_seqno) as standing_version,
        max(case when reported.is_catch then reported.version_seqno end) as catch_version
    from reported
    cross join rule
    group by reported.event_id
    having min(reported.version_seqno) < max(reported.version_seqno)
),

verdicts as (
    select
        'effort' as source_table,
        record_id,
        'dropped' as action,
        version_seqno
    from versions
    where coalesce(version_seqno, -1) < standing_version
    union all
    select
        'catch' as source_table,
        reported.record_id,
        'dropped' as action,
        reported.version_seqno
    from reported
    inner join revised on reported.event_id = revised.event_id
    where reported.is_catch and reported.version_seqno < revised.standing_version
    union all
    -- The standing version has no catch at all where an earlier one had: it may be that the catch extract is older.
    select
        'effort' as source_table,
        reported.record_id,
        'flagged' as action,
        reported.version_seqno
    from reported
    inner join revised on reported.event_id = revised.event_id and reported.version_seqno = revised.standing_version
    where not reported.is_catch and revised.catch_version < revised.standing_version
)

select
    verdicts.source_table,
    verdicts.record_id,
    rule.rule,
    verdicts.action,
    'version_seqno' as column_name,
    cast(verdicts.version_seqno as string) as old_value,
    cast(null as string) as new_value
from verdicts
cross join rule
