with rule as (
    {{ rule('duplicate_catch') }}
),

-- One file speaks for each species in an event. Within a catch file, different weights are parts of one catch.
copies as (
    select
        record_id,
        catch_kg,
        source_file,
        first_value(source_file) over (
            partition by event_id, species order by version_seqno desc nulls last, source_file asc
        ) as standing_file,
        row_number() over (
            partition by event_id, species, source_file, case when record_id = line_record_id then catch_kg end
            order by source_line, record_id
        ) as copy_number
    from {{ ref('int_repeated_catch_rows') }}
)

select {{ change('copies', "'dropped'", 'catch_kg', table='catch') }}
from copies
cross join rule
where copies.source_file <> copies.standing_file or copies.copy_number > 1
