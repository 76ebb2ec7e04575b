models:
  - name: int_reported_event
    description: >
      One row per fishery and groomed event, before any filter, with the catch as it was reported or landed. The columns
      that start with an underscore are the fishery's settings, which spares later models a join for every event.
    columns:  # and those of groomed_effort
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: catch_kg
        description: "Catch of the fishery's species in kg: 0 if none was reported, null if it is not known or not read."
      - {name: catch_count, description: The same in numbers of fish.}
