-- Raw = kept + dropped, in records and kg, by table and year.
select
    source_table,
    fishing_year,
    raw_records,
    kept_records,
    dropped_records,
    raw_kg,
    kept_kg,
    dropped_kg
from marts.grooming_balance
order by source_table, fishing_year;
