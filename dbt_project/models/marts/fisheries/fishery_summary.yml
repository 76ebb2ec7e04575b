models:
  - name: fishery_summary
    description: >
      One row per fishery and year, for all vessels and for the core fleet (Phillips & Livingston 2004, Table 2).
    data_tests:
      - grain:
          name: fishery_summary_grain
          arguments: {columns: [fishery, fishing_year]}
      - holds:
          name: fishery_summary_core_is_a_subset
          arguments: {condition: "core_records <= records and core_vessels <= vessels"}
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: records, description: '{{ doc("records") }}'}
      - name: catch_t
        description: Catch in tonnes.
      - name: vessels
        description: Number of vessels.
      - name: core_records
        description: Records of core vessels.
      - name: core_catch_t
        description: Their catch in tonnes.
      - name: core_vessels
        description: Core vessels that fished in the year.
