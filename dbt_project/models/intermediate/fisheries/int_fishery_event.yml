models:
  - name: int_fishery_event
    description: >
      One row per fishery and event of its years, months, forms and methods. The columns that start with an underscore
      are the fishery's settings, as in int_reported_event.
    columns:  # and those of groomed_effort
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: catch_kg
        description: "Catch of the fishery's species in kg: 0 if none was reported, null if its weight is not known."
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: catch_below_top_kg, description: '{{ doc("catch_below_top_kg") }}'}
      - {name: catch_below_top_count, description: '{{ doc("catch_below_top_count") }}'}
