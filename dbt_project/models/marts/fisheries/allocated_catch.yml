models:
  - name: allocated_catch
    description: One row per kept event and species that a fishery analyses on landings.
    data_tests:
      - grain:
          name: allocated_catch_grain
          arguments: {columns: [event_id, species]}
    columns:
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: trip_id, description: '{{ doc("trip_id") }}'}
      - name: estimated_kg
        description: The skipper's estimate.
      - name: allocated_by
        description: "How the trip's landing was shared: estimated_catch, effort_count or equally."
      - name: landed_kg
        description: The event's share of the trip's landing; null if that is not known.
