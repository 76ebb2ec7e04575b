models:
  - name: stg_index
    description: One row per loaded index value.
    data_tests:
      - grain:
          name: stg_index_grain
          arguments: {columns: [record_id]}
      - holds:
          name: stg_index_kind_is_known
          description: An index source has a kind that is not cpue, survey or model.
          arguments: {condition: "kind in ('cpue', 'survey', 'model')"}
    columns:
      - {name: series, description: '{{ doc("series") }}'}
      - {name: kind, description: '{{ doc("kind") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: value, description: '{{ doc("value") }}'}
      - {name: cv, description: '{{ doc("cv") }}'}
      - name: gear
        description: The gear, by which a meta-analysis can group.
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
