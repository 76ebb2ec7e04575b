models:
  - name: int_hooked_fish
    description: One row per fishery and record that has hooks, and a count of every species that it caught.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: fish, description: "The count of all species, those below `top_species` included."}
