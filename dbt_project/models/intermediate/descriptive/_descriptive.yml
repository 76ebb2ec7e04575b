models:
  - name: int_covariate_value
    description: One row per fishery, record and covariate that has a value, which is either a number or a level.
  - name: int_vessel_species
    description: One row per fishery, year, vessel and species that it caught.
  - name: int_map_cell
    description: >
      One row per fishery that has positions: the size of its map's cells. Where the positions are the centres or the
      corners of a grid, the cells are that grid's.
