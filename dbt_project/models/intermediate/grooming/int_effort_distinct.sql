{{ config(materialized='view', post_hook="{{ document_covariates() }}") }}

{{ surviving(ref('stg_effort'), stage('identity')) }}
