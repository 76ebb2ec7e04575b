models:
  - name: int_event_catch
    description: One row per event and species that it caught, whether or not a fishery analyses that species.
    columns:
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: catch_kg, description: '{{ doc("catch_kg") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
