models:
  - name: int_fishery_record
    description: One row per fishery and record, before core vessels are known.
    columns:  # and those of groomed_effort
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: events, description: '{{ doc("events") }}'}
      - name: catch_kg
        description: "Catch of the fishery's species in kg: 0 if none was reported, null if its weight is not known."
      - {name: catch_below_top_kg, description: '{{ doc("catch_below_top_kg") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: catch_below_top_count, description: '{{ doc("catch_below_top_count") }}'}
