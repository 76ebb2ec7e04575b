-- Which file each label in a confidential report stands for.
select
    'File ' || row_number() over (order by sha256, file_id) as label,
    source_table,
    source_file
from raw.source_file
order by sha256, file_id;
