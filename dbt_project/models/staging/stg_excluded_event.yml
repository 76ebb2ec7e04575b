models:
  - name: stg_excluded_event
    description: One row per raw excluded_event row.
    data_tests:
      - holds:
          name: stg_excluded_event_has_an_id
          config: {tags: [recomputes_view]}
          arguments: {condition: "event_id is not null"}
    columns:
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - name: reason
        description: Why it is excluded.
