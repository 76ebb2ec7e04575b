models:
  - name: effort_by_year
    description: >
      One row per fishery, year and measure of effort that any of its records has.
    columns:
      - {name: fishery, description: "The fishery. In a project that has none, `the logbooks` stands for all groomed events."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: measure, description: "records, effort_count, duration_h, distance_nm, hooks, net_length_m, pot_lifts, or effort in your own units."}
      - {name: records, description: "Records that have the measure."}
      - {name: vessels, description: "Known vessels among them."}
      - {name: total, description: "The sum of the measure over those records."}
