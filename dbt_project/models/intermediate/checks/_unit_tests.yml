unit_tests:
  - name: before_grooming_a_blank_passes_and_no_row_is_held_to_mb_a_subarea_or_a_depth
    model: int_ungroomed_event
    given:
      - input: source('config', 'setting')
        rows:
          - {fishing_year_start_month: 10}
      - input: source('config', 'fishery')
        rows:
          - {fishery: by_area, areas: "['11']", min_depth_m: 200, max_depth_m: 300}
          - {fishery: by_subarea, areas: "['WEST']", methods: "['MB']"}
      - input: ref('int_event_subarea')
        rows:
          - {subarea: west}
      - input: ref('int_effort_dropped')
        rows:
          - {record_id: 3, is_whole_event: true}
          - {record_id: 4, is_whole_event: false}
      - input: ref('stg_effort')
        rows:
          - {record_id: 1, fishing_year: 2001, method: BT, stat_area: "011", bottom_depth_m: 900}
          - {record_id: 2, fishing_year: 2001, method: MW, stat_area: "012"}
          - {record_id: 3}
          - {record_id: 4}
    expect:
      format: csv
      rows: |
        fishery,record_id
        by_area,1
        by_area,3
        by_subarea,2
        by_subarea,3
