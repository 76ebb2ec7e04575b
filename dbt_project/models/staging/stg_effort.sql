{{ config(post_hook="{{ document_covariates() }}") }}

select
    {{ covariates('effort') }} {{ effort_columns() | join(', ') }}
from {{ source('raw', 'effort') }} as effort
