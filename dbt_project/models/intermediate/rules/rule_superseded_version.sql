with rule as (
    {{ rule('superseded_version') }}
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
    from {{ ref('stg_effort') }}
    where version_seqno is not null
    union all
    select
        record_id,
        event_id,
        version_seqno,
        true as is_catch
    from {{ ref('stg_catch') }}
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
)

select {{ change('versions', "'dropped'", 'version_seqno') }}
from versions
cross join rule
where coalesce(versions.version_seqno, -1) < versions.standing_version
union all
select {{ change('reported', "'dropped'", 'version_seqno', table='catch') }}
from reported
cross join rule
inner join revised on reported.event_id = revised.event_id
where reported.is_catch and reported.version_seqno < revised.standing_version
union all
-- The standing version has no catch at all where an earlier one had: it may be that the catch extract is older.
select {{ change('reported', "'flagged'", 'version_seqno') }}
from reported
cross join rule
inner join revised on reported.event_id = revised.event_id and reported.version_seqno = revised.standing_version
where not reported.is_catch and revised.catch_version < revised.standing_version
