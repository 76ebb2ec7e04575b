unit_tests:
  - name: before_grooming_no_row_is_held_to_mb_a_subarea_or_a_depth
    model: int_checked_fishery
    given:
      - input: source('config', 'setting')
        rows:
          - {fishing_year_start_month: 10}
      - input: source('config', 'fishery')
        rows:
          - {fishery: by_area, areas: "['11']", min_depth_m: 200, catch_basis: estimated}
          - {fishery: by_subarea, areas: "['WEST']", methods: "['MB']", catch_basis: landed}
      - input: ref('int_event_subarea')
        rows:
          - {subarea: west}
    expect:
      rows:
        - {fishery: by_area, areas: "['11']", methods: null, min_depth_m: null, uses_landings: false}
        - {fishery: by_subarea, areas: null, methods: "[MB, MW, MPT, PRM]", min_depth_m: null, uses_landings: true}

  - name: with_no_fishery_all_the_effort_is_checked
    model: int_checked_fishery
    given:
      - input: source('config', 'setting')
        rows:
          - {fishing_year_start_month: 10}
      - input: source('config', 'fishery')
        rows: []
      - input: ref('int_event_subarea')
        rows: []
    expect:
      rows:
        - {fishery: null, species_list: null, uses_landings: true}

  - name: before_grooming_a_blank_passes_every_filter_and_a_copy_is_not_counted
    model: int_ungroomed_event
    given:
      - input: ref('int_checked_fishery')
        rows:
          - {fishery: f, first_year: 2001, methods: "['BT']", areas: "['11']"}
      - input: ref('int_effort_dropped')
        rows:
          - {record_id: 5, is_whole_event: true}
          - {record_id: 6, is_whole_event: false}
      - input: ref('stg_effort')
        rows:
          - {record_id: 1, fishing_year: 2001, method: BT, stat_area: "011"}
          - {record_id: 2, fishing_year: 2000}
          - {record_id: 3, method: MW}
          - {record_id: 4, stat_area: "012"}
          - {record_id: 5}
          - {record_id: 6}
    expect:
      rows:
        - {record_id: 1}
        - {record_id: 5}
