select
    {{ respelt('excluded', 'event_id') }} as event_id,
    excluded.reason
from {{ source('raw', 'excluded_event') }} as excluded
{{ join_spellings('excluded', ['event_id']) }}
