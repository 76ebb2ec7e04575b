with rule as (
    {{ enabled_rule('duplicate_catch') }}
),

catches as (
    select
        *,
        catch_kg is null and catch_count is not null as is_only_counted
    from {{ ref('int_repeated_catch_rows') }}
),

-- An event's catch of a species comes from one file, though another may supply a measure that the first lacks.
-- Within a catch file, different amounts are parts of one catch.
copies as (
    select
        record_id,
        catch_kg,
        catch_count,
        is_only_counted,
        file_place,
        first_value(file_place) over (
            partition by event_id, species order by version_seqno desc nulls last, file_place desc
        ) as standing_file,
        first_value(file_place) over (
            partition by event_id, species
            order by is_only_counted asc, version_seqno desc nulls last, file_place desc
        ) as weight_file,
        first_value(file_place) over (
            partition by event_id, species
            order by catch_count is null asc, version_seqno desc nulls last, file_place desc
        ) as count_file,
        row_number() over (
            partition by
                event_id, species, file_place,
                case when record_id = line_record_id then catch_kg end,
                case when record_id = line_record_id then catch_count end
            order by source_line, record_id
        ) as copy_number
    from catches
),

repeats as (
    select * from copies
    where
        copy_number > 1
        or file_place <> case
            when is_only_counted then count_file
            when catch_count is null then weight_file
            else standing_file
        end
)

select
    'catch' as source_table,
    repeats.record_id,
    rule.rule,
    'dropped' as action,
    case when repeats.is_only_counted then 'catch_count' else 'catch_kg' end as column_name,
    cast(case when repeats.is_only_counted then repeats.catch_count else repeats.catch_kg end as string) as old_value,
    cast(null as string) as new_value
from repeats
cross join rule
