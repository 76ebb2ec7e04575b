models:
  - name: fishery_total
    description: >
      One row per fishery, over all its years, for all vessels and for the core fleet (the last row of Phillips &
      Livingston 2004, Table 2).
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: first_year, description: The first fishing year that has a record.}
      - {name: last_year, description: The last fishing year that has a record.}
      - {name: records, description: '{{ doc("records") }}'}
      - {name: catch_t, description: '{{ doc("catch_t") }}'}
      - {name: vessels, description: Vessels that fished in any year. Each is counted once.}
      - {name: core_records, description: Records of core vessels.}
      - {name: core_catch_t, description: Their catch in tonnes.}
      - {name: core_vessels, description: Core vessels. Each is counted once.}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: core_catch_count, description: The core fleet's catch in numbers of fish.}
