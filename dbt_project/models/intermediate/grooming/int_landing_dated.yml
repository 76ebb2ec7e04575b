models:
  - name: int_landing_dated
    description: One row per raw landing row. One with no date takes its trip's fishing year.
