-- Records that grooming doubts but left as they were.
select
    source_table,
    event_id,
    trip_id,
    rule,
    column_name,
    old_value,
    source_file,
    source_line
from marts.grooming_log
where action = 'flagged'
order by rule, source_file, source_line;
