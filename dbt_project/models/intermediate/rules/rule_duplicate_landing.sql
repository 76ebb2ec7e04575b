with rule as (
    {{ rule('duplicate_landing') }}
),

copies as (
    select
        record_id,
        row_number() over (
            partition by trip_id, species, fishstock, destination, cast(landed_date as date), green_weight_kg
            order by source_file, source_line, record_id
        ) as copy_number
    from ({{ surviving(ref('stg_landing'), ['held_landing']) }}) as landings
    where trip_id is not null
)

select {{ dropped('copies', 'landing') }}
from copies
cross join rule
where copies.copy_number > 1
