models:
  - name: int_vessel_period
    description: One row per vessel and period. A vessel's periods do not overlap.
    columns:
      - name: first_day
        description: First day of the period.
      - name: day_after
        description: The day after its last.
