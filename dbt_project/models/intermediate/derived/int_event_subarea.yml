models:
  - name: int_event_subarea
    description: One row per kept event that is in a subarea.
    data_tests:
      - grain:
          name: int_event_subarea_grain
          arguments: {columns: [record_id]}
    columns:
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: subarea, description: '{{ doc("subarea") }}'}
