with rule as (
    {{ rule('superseded_version') }}
),

versions as (
    select
        *,
        max(version_seqno) over (partition by event_id) as standing_version
    from {{ ref('int_repeated_event_rows') }}
),

catches as (
    select catches.* from {{ ref('stg_catch') }} as catches
    cross join rule
    where catches.version_seqno is not null
),

effort_versions as (
    select
        event_id,
        max(version_seqno) as version_seqno
    from {{ ref('stg_effort') }}
    where version_seqno is not null
    group by event_id
),

-- Where the effort has no versions, the catch's own highest stands.
catch_versions as (
    select
        catches.event_id,
        max(catches.version_seqno) as version_seqno
    from catches
    left join effort_versions on catches.event_id = effort_versions.event_id
    where effort_versions.event_id is null
    group by catches.event_id
),

standing as (
    select * from effort_versions
    union all
    select * from catch_versions
)

select {{ change('versions', "'dropped'", 'version_seqno') }}
from versions
cross join rule
where coalesce(versions.version_seqno, -1) < versions.standing_version
union all
select {{ change('catches', "'dropped'", 'version_seqno', table='catch') }}
from catches
cross join rule
inner join standing on catches.event_id = standing.event_id
where catches.version_seqno <> standing.version_seqno
