with rule as (
    {{ enabled_rule('missing_pot_count') }}
),

effort as (
    select * from {{ ref('int_effort_coded') }}
)

-- Elsewhere effort_count is a count of strings, which says nothing of the pots on them.
select {{ change('effort', 'effort', 'imputed', 'pot_lifts', new_value='effort.effort_count') }}
from effort
cross join rule
where
    effort.gear = 'potting' and {{ is_new_zealand_form('effort.form_type') }}
    and effort.pot_lifts is null and effort.effort_count > 0
