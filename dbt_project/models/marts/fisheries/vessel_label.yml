models:
  - name: vessel_label
    description: >
      One row per vessel in any fishery: the key to the report's anonymous labels. A refresh may change them.
    data_tests:
      - grain:
          name: vessel_label_grain
          arguments: {columns: [vessel_label]}
    columns:
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - name: vessel_label
        description: The label.
