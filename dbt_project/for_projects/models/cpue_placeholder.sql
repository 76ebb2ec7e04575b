-- Never built. Without it, dbt would warn a project that has no models yet that its settings for them are unused.
{{ config(enabled=false) }}
