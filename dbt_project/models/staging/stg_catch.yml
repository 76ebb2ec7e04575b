models:
  - name: stg_catch
    description: One row per raw catch row.
    data_tests:
      - grain:
          name: stg_catch_grain
          arguments: {columns: [record_id]}
    columns:
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - name: species
        description: Species code.
      - name: catch_kg
        description: Catch in kg; null if it is not known.
      - {name: version_seqno, description: '{{ doc("version_seqno") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
