models:
  - name: int_low_ranked_species
    description: >
      One row per fishery, record and species that takes the last of its `top_species` places, or ranks below that. A
      catch of unknown size ranks first, and species that tie are in alphabetical order. The codes of a
      fishery's own list share a place, and have a row each if it is cut.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: is_cut, description: "Whether it ranks below the last place, and so counts as not caught."}
      - {name: least_listed_kg, description: "The record's least_listed_kg, on the row of the last place alone."}
