{{ config(materialized='quick_view') }}

{{ not_dropped(ref('stg_effort'), stage('identity')) }}
