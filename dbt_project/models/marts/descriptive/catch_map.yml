models:
  - name: catch_map
    description: One row per fishery and map cell with records, over all years.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: latitude
        description: Southern edge of the cell.
      - name: longitude
        description: Its western edge.
      - name: cell_deg
        description: >
          Its height in degrees, chosen to suit the fishery's extent. Where positions are the centres or corners of a
          grid, the cells are that grid's, and a corner is taken to be the south-western one.
      - {name: records, description: '{{ doc("records") }}'}
      - {name: vessels, description: '{{ doc("vessels") }}'}
      - {name: catch_t, description: '{{ doc("catch_t") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: cell_width_deg, description: Its width in degrees. It differs from the height only on a grid such as ICES rectangles.}
