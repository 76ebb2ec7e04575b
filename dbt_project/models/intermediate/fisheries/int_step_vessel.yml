models:
  - name: int_step_vessel
    description: >
      One row per fishery, step and vessel, with what is left after the step. Records with no vessel share a row with
      the catch that grooming dropped.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: position, description: The step's position in config.fishery_step.}
      - {name: filter, description: Its name.}
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - {name: records, description: '{{ doc("records") }}'}
      - {name: caught, description: "Their known catch, in the fishery's measure."}
