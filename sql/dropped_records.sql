-- Why each record was dropped, with its file and line.
select
    source_table,
    event_id,
    trip_id,
    species,
    weight_kg,
    rule,
    old_value as evidence,
    reason,
    source_file,
    source_line
from marts.grooming_log
where action = 'dropped'
order by source_file, source_line;
