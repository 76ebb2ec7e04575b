{{ config(materialized='view', post_hook="{{ document_covariates() }}") }}

{{ corrected(ref('int_effort_coded'), stage('slips'), {
    'hooks': 'double', 'effort_count': 'double', 'duration_h': 'double',
    'start_latitude': 'double', 'end_latitude': 'double',
}, also=['gear']) }}
