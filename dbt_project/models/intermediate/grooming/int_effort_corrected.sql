{{ config(materialized=view_or_stage(), meta={'has_covariates': true}) }}

{{ corrected(ref('int_effort_coded'), stage('slips'), {
    'hooks': 'double', 'effort_count': 'double', 'duration_h': 'double',
    'start_latitude': 'double', 'end_latitude': 'double',
}, also=['gear']) }}
