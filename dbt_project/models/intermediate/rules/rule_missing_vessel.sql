with rule as (
    {{ enabled_rule('missing_vessel') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

-- In a file that names no vessel at all, nothing is missing.
files_with_vessels as (
    select distinct source_file from {{ source('raw', 'effort') }}
    where vessel_id is not null
)

select {{ change('effort', 'effort', 'rule.action', 'vessel_id') }}
from effort
cross join rule
inner join files_with_vessels on effort.source_file = files_with_vessels.source_file
where effort.vessel_id is null
