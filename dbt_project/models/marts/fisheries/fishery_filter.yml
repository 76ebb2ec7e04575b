models:
  - name: fishery_filter
    description: >
      One row per fishery and step from the source to its core fleet, with what is left after that step.
      results.model_exclusion goes on from the last row to each model.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: position
        description: The order of the steps, from 1.
      - name: filter
        description: >
          `source` for the rows of raw.effort, `grooming`, the key of each filter that the fishery sets, `vessel_day`,
          `top_species`, the name of each `where`, and `core`. `has_fishing_year` and `has_vessel_and_day` are listed if
          some events lack those.
      - name: records
        description: Events left, or vessel days from the step `vessel_day` on.
      - name: vessels
        description: Vessels among them.
      - name: catch_kg
        description: >
          Their known catch of the fishery's species, in kg. Null if it is counted, and at `source` if it is landed or
          derived.
      - name: catch_count
        description: The same in numbers of fish. Null if it is weighed.
