-- Every value that grooming changed, before and after.
select
    event_id,
    rule,
    action,
    column_name,
    old_value,
    new_value,
    source_file,
    source_line
from marts.grooming_log
where action in ('corrected', 'imputed')
order by source_file, source_line, column_name;
