with rule as (
    {{ rule('duplicate_catch') }}
),

-- A wide catch column is not looked at here: it stands or falls with the effort on its line.
catches as (
    select
        standing.*,
        hash(standing.event_id, standing.species, standing.catch_kg) as likeness
    from ({{ surviving(ref('stg_catch'), ['superseded_version']) }}) as standing
    cross join rule
    where standing.record_id = standing.line_record_id
),

alike as (
    select likeness from catches
    group by likeness
    having count(*) > 1
),

copies as (
    select
        catches.record_id,
        row_number() over (
            partition by catches.event_id, catches.species, catches.catch_kg
            order by catches.source_file, catches.source_line, catches.record_id
        ) as copy_number
    from catches
    inner join alike on catches.likeness = alike.likeness
)

select {{ dropped('copies', 'catch') }}
from copies
cross join rule
where copies.copy_number > 1
