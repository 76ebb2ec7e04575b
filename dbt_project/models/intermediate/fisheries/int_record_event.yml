models:
  - name: int_record_event
    description: One row per fishery and event of its years, months, forms and methods, with the record that it is part of.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: record_id, description: "That of the record: the event's own, or that of the first event of its vessel's day."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: hooks, description: '{{ doc("hooks") }}'}
