models:
  - name: int_where_record
    description: >
      One row per fishery that has a `where` and record that reaches it, with the columns that the filters read, from
      which the refresh checks them.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - name: _failed_at
        description: The position in config.fishery_expression of the first filter that it fails. Null if it is kept.
