{{ config(materialized='quick_view') }}

with catches as (
    {{ by_event_and_species(ref('groomed_catch')) }}
)

select * from catches
where {{ is_caught('catches') }}
