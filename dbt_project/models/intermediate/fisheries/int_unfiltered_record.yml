models:
  - name: int_unfiltered_record
    description: >
      One row per fishery and event or vessel day, before the filters on target, area and depth and any `where`.
    columns:  # and those of int_fishery_record, and the settings of those filters
      - {name: fishery, description: '{{ doc("fishery") }}'}
