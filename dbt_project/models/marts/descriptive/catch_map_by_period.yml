models:
  - name: catch_map_by_period
    description: >
      One row per fishery, period and map cell with records. The years with positions are split into up to four periods,
      as evenly as they can be.
    columns:
      - {name: fishery, description: "The fishery. In a project that has none, `the logbooks` stands for all groomed events."}
      - {name: first_year, description: "The first fishing year of the period."}
      - {name: last_year, description: "Its last."}
      - {name: years, description: "How many of its years have records with positions."}
      - {name: latitude, description: "Southern edge of the cell."}
      - {name: longitude, description: "Its western edge."}
      - {name: cell_deg, description: "Its height in degrees: twice that in catch_map, unless the positions are on a grid."}
      - {name: cell_width_deg, description: "Its width in degrees."}
      - {name: records, description: '{{ doc("records") }}'}
      - {name: vessels, description: '{{ doc("vessels") }}'}
      - {name: catch_t, description: '{{ doc("catch_t") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
