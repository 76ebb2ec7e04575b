models:
  - name: int_species_catch
    description: One row per event and species that a fishery analyses. A list's sum has a row too, named as in FLA+SFL.
    columns:
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: catch_kg, description: '{{ doc("catch_kg") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
