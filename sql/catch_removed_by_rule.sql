-- Which rule removes most catch.
select
    source_table,
    rule,
    sum(records) as records,
    sum(weight_kg) / 1000 as removed_t
from marts.grooming_audit
where rule <> 'kept' and source_table <> 'effort'
group by source_table, rule
order by source_table asc, removed_t desc;
