{{ config(materialized='view', meta={'has_covariates': true}) }}

{{ surviving(ref('stg_effort'), stage('identity')) }}
