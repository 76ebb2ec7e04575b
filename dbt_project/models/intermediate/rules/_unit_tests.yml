# Each rule is shown a record that breaks it beside one that nearly does.
unit_tests:
  - name: superseded_version_drops_old_effort_and_its_catch
    model: rule_superseded_version
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: superseded_version, is_enabled: true}
      - input: ref('int_repeated_event_rows')
        format: csv
        rows: |
          record_id,event_id,version_seqno
          1,a,1
          2,a,2
      - input: ref('stg_effort')
        format: csv
        rows: |
          record_id,event_id,version_seqno
          1,a,1
          2,a,2
          8,b,
          9,c,2
          10,d,1
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,event_id,version_seqno
          3,a,1
          4,a,2
          5,b,1
          6,b,3
          7,a,
          11,c,1
          12,d,2
    expect:
      format: csv
      rows: |
        source_table,record_id,action
        effort,1,dropped
        catch,3,dropped
        catch,5,dropped
        catch,11,dropped
        effort,9,flagged

  - name: conflicting_event_drops_every_row_of_an_id_that_two_vessels_share
    model: rule_conflicting_event
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: conflicting_event, is_enabled: true}
      - input: ref('int_repeated_event_rows')
        format: csv
        rows: |
          record_id,event_id,vessel_id,start_time
          1,a,v,2001-01-01
          2,a,w,2001-01-01
          3,b,v,2001-01-01
          4,b,v,2001-01-01 06:00:00
      - input: ref('rule_superseded_version')
        rows: []
      - input: ref('rule_revised')
        rows: []
    expect:
      format: csv
      rows: |
        record_id,action
        1,dropped
        2,dropped

  - name: duplicate_event_keeps_the_first_complete_copy
    model: rule_duplicate_event
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duplicate_event, is_enabled: true}
      - input: ref('int_repeated_event_rows')
        format: csv
        rows: |
          record_id,event_id,vessel_id,start_time,source_line
          1,a,v,,1
          2,a,v,2001-01-01,2
          3,a,v,2001-01-01,3
      - input: ref('rule_superseded_version')
        rows: []
      - input: ref('rule_conflicting_event')
        rows: []
      - input: ref('rule_revised')
        rows: []
    expect:
      format: csv
      rows: |
        record_id
        1
        3

  - name: excluded_event_drops_a_listed_event_once
    model: rule_excluded_event
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: excluded_event, is_enabled: true}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,event_id
          1,a
          2,b
      - input: ref('stg_excluded_event')
        format: csv
        rows: |
          event_id,reason
          a,misreported
          a,misreported
    expect:
      format: csv
      rows: |
        record_id,old_value
        1,misreported

  - name: missing_vessel_is_flagged_only_in_a_file_that_has_vessels
    model: rule_missing_vessel
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_vessel, is_enabled: true, action: flagged}
      - input: source('raw', 'effort')
        rows:
          - {source_file: f, vessel_id: v}
          - {source_file: has_none}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,source_file,vessel_id
          1,f,
          2,f,v
          3,has_none,
    expect:
      format: csv
      rows: |
        record_id,action
        1,flagged

  - name: name_case_logs_each_record_whose_name_gave_way
    model: rule_name_case
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: name_case, is_enabled: true}
      - input: ref('stg_id_spelling')
        rows:
          - {column_name: vessel_id, given_id: TUI, full_id: Tui, differs_in: case}
          - {column_name: trip_id, given_id: "7", full_id: "007", differs_in: zeros}
      - input: source('raw', 'effort')
        rows:
          - {record_id: 1, vessel_id: TUI, trip_id: "7"}
          - {record_id: 2, vessel_id: Tui, stat_area: TUI}
      - input: source('raw', 'landing')
        rows: []
    expect:
      rows:
        - {record_id: 1, column_name: vessel_id, old_value: TUI, new_value: Tui}

  - name: missing_date_drops_the_event
    model: rule_missing_date
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_date, is_enabled: true}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,start_calendar_year,fishing_year
          1,2001,
          2,,2001
    expect:
      format: csv
      rows: |
        record_id,action
        1,dropped

  - name: impossible_date_drops_the_far_past_and_the_future
    model: rule_impossible_date
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: impossible_date, is_enabled: true, first_year: 1901}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,start_time,start_calendar_year,month,fishing_year
          1,1900-01-01,1900,1,1900
          2,1901-01-01,1901,1,1901
          3,2999-01-01,2999,1,2999
          4,,2999,3,2999
          5,,,,1066
          6,,,,2001
          7,2001-01-01,2001,1,2999
      - input: source('config', 'setting')
        rows:
          - {fishing_year_start_month: 10}
    expect:
      format: csv
      rows: |
        record_id
        1
        3
        4
        5
        7

  - name: repeated_tow_needs_a_clock_time
    model: rule_repeated_tow
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: repeated_tow, is_enabled: true, action: flagged}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,source_line,event_id,vessel_id,start_time,start_latitude
          1,1,a,v,2001-01-01 06:00:00,-43
          2,2,b,v,2001-01-01 06:00:00,-43
          3,3,c,v,2001-01-02,-43
          4,4,d,v,2001-01-02,-43
    expect:
      format: csv
      rows: |
        record_id,action,old_value
        2,flagged,repeats event a

  - name: catch_without_effort_drops_the_catch
    model: rule_catch_without_effort
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: catch_without_effort, is_enabled: true}
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,line_record_id,event_id
          1,1,a
          2,2,b
      - input: ref('stg_effort')
        format: csv
        rows: |
          event_id
          a
      - input: ref('rule_superseded_version')
        rows: []
    expect:
      format: csv
      rows: |
        record_id,source_table
        2,catch

  - name: duplicate_catch_lets_one_file_speak_and_keeps_its_different_weights
    model: rule_duplicate_catch
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duplicate_catch, is_enabled: true}
      - input: ref('int_repeated_catch_rows')
        format: csv
        rows: |
          record_id,line_record_id,file_place,event_id,species,catch_kg,version_seqno
          1,1,2,a,HAK,5,
          2,2,2,a,HAK,5,
          3,3,2,a,HAK,6,
          4,4,1,a,HAK,7,
          5,5,2,b,HAK,1,
          6,6,1,b,HAK,2,2
          8,7,2,wide,HAK,1,
          10,9,2,wide,HAK,2,
    expect:
      format: csv
      rows: |
        record_id
        2
        4
        5
        10

  - name: catch_above_total_sums_a_species_and_lets_rounding_and_a_zero_total_pass
    model: rule_catch_above_total
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: catch_above_total, is_enabled: true, max_ratio: 1.1}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,event_id,total_catch_kg
          1,a,100
          2,b,100
          3,c,0
          7,d,100
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,event_id,catch_kg
          4,a,120
          5,b,105
          6,c,50
      - input: ref('int_repeated_catch_rows')
        format: csv
        rows: |
          record_id,event_id,species,catch_kg
          8,d,HAK,90
          9,d,HAK,80
      - input: ref('rule_superseded_version')
        rows: []
      - input: ref('rule_catch_without_effort')
        rows: []
      - input: ref('rule_duplicate_catch')
        rows: []
      - input: ref('rule_revised')
        rows: []
    expect:
      format: csv
      rows: |
        record_id,action
        1,dropped
        7,dropped

  - name: negative_weight_becomes_unknown
    model: rule_negative_weight
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: negative_weight, is_enabled: true}
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,catch_kg
          1,-9
          2,0
      - input: ref('stg_landing')
        format: csv
        rows: |
          record_id,green_weight_kg
          3,-1
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        1,corrected,
        3,corrected,

  - name: a_zero_that_the_other_measure_contradicts_becomes_unknown
    model: rule_false_zero
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: false_zero, is_enabled: true}
      - input: source('raw', 'catch')
        rows: []
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,event_id,species,catch_kg,catch_count
          1,unweighed,HAK,0,20
          2,uncounted,HAK,5,0
          3,empty,HAK,0,0
          4,two files,HAK,0,
          5,two files,HAK,,3
          6,parts,HAK,0,
          7,parts,HAK,9,3
          8,revised,HAK,0,
          9,revised,HAK,,3
      - input: ref('int_repeated_catch_rows')
        rows: [{record_id: 4}, {record_id: 5}, {record_id: 6}, {record_id: 7}, {record_id: 8}, {record_id: 9}]
      - input: ref('int_catch_dropped')
        rows: [{record_id: 9}]
    expect:
      format: csv
      rows: |
        record_id,column_name,new_value
        1,catch_kg,
        2,catch_count,
        4,catch_kg,

  - name: missing_method_is_filled_only_where_the_trip_agrees
    model: rule_missing_method
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_method, is_enabled: true, min_share: 0.75}
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          record_id,source_file,vessel_id,trip_id,method
          1,f,v,1,BT
          2,f,v,1,
          3,f,v,2,BT
          4,f,v,2,MW
          5,f,v,2,
          6,has_none,v,3,
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        2,imputed,BT
        5,flagged,

  - name: missing_target_is_filled_only_where_the_trip_agrees
    model: rule_missing_target
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_target, is_enabled: true, min_share: 0.75}
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          record_id,source_file,vessel_id,trip_id,target_species
          1,f,v,1,HOK
          2,f,v,1,
          3,f,v,2,HOK
          4,f,v,2,HAK
          5,f,v,2,
          6,has_none,v,3,
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        2,imputed,HOK
        5,flagged,

  - name: missing_area_is_filled_only_where_the_trip_agrees
    model: rule_missing_area
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_area, is_enabled: true, min_share: 0.75}
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          record_id,source_file,vessel_id,trip_id,stat_area
          1,f,v,1,401
          2,f,v,1,
          3,f,v,2,401
          4,f,v,2,402
          5,f,v,2,
          6,has_none,v,3,
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        2,imputed,401
        5,flagged,

  - name: impossible_position_removes_both_coordinates
    model: rule_impossible_position
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: impossible_position, is_enabled: true}
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          record_id,start_latitude,start_longitude,end_latitude,end_longitude
          1,-143,175,-43,359
          2,0,-5,0,0
    expect:
      format: csv
      rows: |
        record_id,column_name
        1,start_latitude
        1,start_longitude
        2,end_latitude
        2,end_longitude

  - name: end_before_start_lets_an_end_with_no_time_pass
    model: rule_end_before_start
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: end_before_start, is_enabled: true}
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          record_id,start_time,end_time,start_utc_offset_h,end_utc_offset_h
          1,2001-01-02 06:00:00,2001-01-02 05:00:00,,
          2,2001-01-02 06:00:00,2001-01-02,,
          3,2021-10-31 02:45:00,2021-10-31 02:15:00,2,1
    expect:
      format: csv
      rows: |
        record_id,column_name
        1,end_time

  - name: hooks_and_sets_swapped_swaps_them_back
    model: rule_hooks_and_sets_swapped
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: hooks_and_sets_swapped, is_enabled: true, max_sets: 50}
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,gear,hooks,effort_count,start_time
          1,lining,3,2000,2001-01-01
          2,lining,2000,3,2001-01-01
          3,lining,3,10,2001-01-01
          4,lining,3,60,
    expect:
      format: csv
      rows: |
        record_id,column_name,new_value
        1,hooks,2000.0
        1,effort_count,3.0

  - name: duration_against_times_believes_credible_times_of_one_tow
    model: rule_duration_against_times
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duration_against_times, is_enabled: true, tolerance_h: 0.5, max_duration_h: 24, max_soak_h: 720}
      - input: ref('int_effort_kept')
        rows: []
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,form_type,duration_h,start_time,end_time
          1,TCEPR,30,2001-01-02 06:00:00,2001-01-02 09:00:00
          2,TCEPR,3.4,2001-01-02 06:00:00,2001-01-02 09:00:00
          3,TCEPR,,2001-01-02 06:00:00,2001-01-02 09:00:00
          4,CELR,1,2001-01-02 06:00:00,2001-01-02 09:00:00
          5,TCEPR,3,2001-01-02 06:00:00,2001-02-02 09:00:00
          6,TCEPR,3,2001-01-02,2001-01-02 09:00:00
          7,,1,2001-01-02 06:00:00,2001-01-02 09:00:00
          8,,,2001-01-02 06:00:00,2001-01-04 09:00:00
          9,CELR,,2001-01-02 06:00:00,2001-01-02 09:00:00
          10,,,2001-01-02 06:00:00,2002-01-02 09:00:00
          11,,,2001-01-02,2001-01-02 09:00:00
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        1,corrected,3.0
        3,imputed,3.0
        5,flagged,
        7,flagged,
        8,imputed,51.0
        10,flagged,

  - name: a_duration_allows_for_a_change_of_the_clocks
    model: rule_duration_against_times
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duration_against_times, is_enabled: true, tolerance_h: 0.5, max_duration_h: 24, max_soak_h: 720}
      - input: ref('int_effort_kept')
        rows: []
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,duration_h,start_time,end_time,start_utc_offset_h,end_utc_offset_h
          1,,2021-03-28 01:30:00,2021-03-28 03:30:00,1,2
          2,,2021-10-31 02:45:00,2021-10-31 02:15:00,2,1
          3,1,2021-03-28 01:30:00,2021-03-28 03:30:00,1,2
          4,,2021-03-28 01:30:00,2021-03-28 03:30:00,1,
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        1,imputed,1.0
        2,imputed,0.5
        4,imputed,2.0

  - name: dates_alone_give_a_soak_but_not_a_tow
    model: rule_duration_against_times
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duration_against_times, is_enabled: true, tolerance_h: 0.5, max_duration_h: 24, max_soak_h: 720}
      - input: ref('int_effort_kept')
        rows:
          - {source_file: clocked, start_time: "2001-01-02 06:00:00", end_time: "2001-01-02 09:00:00"}
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,source_file,gear,start_time,end_time
          1,dated,potting,2001-01-02,2001-01-04
          2,clocked,trawl,2001-01-02,2001-01-03
          3,dated,lining,2001-01-02,2001-01-09
          4,clocked,trawl,2001-01-02 22:00:00,2001-01-03
          5,dated,trawl,2001-01-02 22:00:00,2001-01-03
    expect:
      format: csv
      rows: |
        record_id,new_value
        1,48.0
        4,2.0

  - name: latitude_sign_follows_the_trip_except_near_the_equator
    model: rule_latitude_sign
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: latitude_sign, is_enabled: true, max_distance_km: 300}
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,vessel_id,trip_id,start_latitude
          1,v,1,-43
          2,v,1,-43
          3,v,1,43.5
          4,v,2,-1
          5,v,2,-1
          6,v,2,1
    expect:
      format: csv
      rows: |
        record_id,new_value
        3,-43.5

  - name: position_outside_area_removes_by_polygon_and_flags_by_company
    model: rule_position_outside_area
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: position_outside_area, is_enabled: true, max_distance_km: 300}
      - input: ref('int_effort_corrected')
        format: csv
        rows: |
          record_id,stat_area,start_latitude,start_longitude
          1,049,-43,-177
          2,049,-43,177.5
          3,049,-43,170
          4,7,-40,179.9
          5,7,-40,-179.9
          6,7,-40,179
          7,7,-20,179
          8,N,10,-60
          9,N,20,-40
          10,N,30,-70
          11,N,40,-20
      - input: ref('int_polygon_edge')
        format: csv
        rows: |
          area_key,west,width,south,north
          49,179,6,-45,-42
    expect:
      format: csv
      rows: |
        record_id,action,column_name
        3,corrected,start_latitude
        3,corrected,start_longitude
        7,flagged,start_latitude

  - name: end_far_from_start_measures_across_the_date_line
    model: rule_end_far_from_start
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: end_far_from_start, is_enabled: true, max_distance_km: 300}
      - input: ref('int_effort_corrected')
        format: csv
        rows: |
          record_id,gear,start_latitude,start_longitude,end_latitude,end_longitude
          1,trawl,-43,179.9,-43,-179.9
          2,trawl,-43,175,-34,175
          3,trawl,-43,175,,
          4,trawl,0,10,0,12.699
          5,trawl,0,10,0,12.697
    expect:
      format: csv
      rows: |
        record_id,column_name
        2,end_latitude
        2,end_longitude
        4,end_latitude
        4,end_longitude

  - name: out_of_range_takes_the_vessels_median_then_the_fleets
    model: rule_out_of_range
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: out_of_range, is_enabled: true}
      - input: ref('int_effort_corrected')
        format: csv
        rows: |
          record_id,vessel_id,form_type,method,speed_kn
          1,v,TCEPR,BT,3
          2,v,TCEPR,BT,4
          3,v,TCEPR,BT,40
          4,w,TCEPR,BT,0
          5,x,TCEPR,BT,6
          6,v,TCEPR,MW,12
          7,v,TCER,BT,99
      - input: source('config', 'grooming_range')
        rows:
          - {position: 1, column_name: speed_kn, methods: "['MW']", lowest: 1, highest: 15, takes_median: true}
          - {position: 2, column_name: speed_kn, lowest: 1, highest: 8, takes_median: true}
    expect:
      format: csv
      rows: |
        record_id,action,new_value
        3,imputed,3.5
        4,imputed,4.0
        7,corrected,

  - name: held_landing_drops_the_listed_destinations
    model: rule_held_landing
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: held_landing, is_enabled: true, destinations: "['P', 'Q', 'R']"}
      - input: ref('stg_landing')
        format: csv
        rows: |
          record_id,destination
          1,L
          2,R
          3,
    expect:
      format: csv
      rows: |
        record_id
        2

  - name: duplicate_landing_drops_the_second_copy
    model: rule_duplicate_landing
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: duplicate_landing, is_enabled: true}
      - input: ref('stg_landing')
        format: csv
        rows: |
          record_id,trip_id,green_weight_kg,state,form_type
          1,t,120,GRE,CLR
          2,t,120,GRE,CEL
          3,t,120,DRE,CEL
          4,u,120,GRE,CLR
          5,u,120,GRE,CLR
      - input: ref('rule_held_landing')
        rows: []
      - input: ref('rule_replaced')
        rows: []
      - input: source('config', 'source_order')
        rows: []
    expect:
      format: csv
      rows: |
        record_id
        2

  - name: landing_above_estimate_needs_an_estimate_and_a_large_weight
    model: rule_landing_above_estimate
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: landing_above_estimate, is_enabled: true, action: flagged, max_ratio: 10, min_weight_kg: 1000}
      - input: ref('stg_landing')
        format: csv
        rows: |
          record_id,trip_id,species,green_weight_kg
          1,t,HAK,5000
          2,t,LIN,500
          3,t,HOK,5000
      - input: ref('rule_held_landing')
        rows: []
      - input: ref('rule_duplicate_landing')
        rows: []
      - input: ref('groomed_catch')
        format: csv
        rows: |
          event_id,species,catch_kg
          a,HAK,100
          a,LIN,10
      - input: ref('int_effort_kept')
        format: csv
        rows: |
          event_id,trip_id
          a,t
      - input: ref('rule_replaced')
        rows: []
    expect:
      format: csv
      rows: |
        record_id,action
        1,flagged

  - name: groundrope_below_seabed_is_flagged
    model: rule_groundrope_below_seabed
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: groundrope_below_seabed, is_enabled: true, max_ratio: 1.5}
      - input: ref('int_effort_corrected')
        format: csv
        rows: |
          record_id,bottom_depth_m,groundrope_depth_m
          1,100,900
          2,100,110
    expect:
      format: csv
      rows: |
        record_id,action
        1,flagged

  - name: revised_gives_each_difference_and_leaves_like_rows_and_other_events
    model: rule_revised
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: revised, is_enabled: true}
      - input: ref('int_repeated_event_rows')
        format: csv
        rows: |
          record_id,event_id,file_place
          1,a,1
          2,a,2
          3,same,1
          4,same,2
          5,other,1
          6,other,2
      - input: ref('stg_effort')
        format: csv
        rows: |
          record_id,vessel_id,start_time,duration_h
          1,v,2001-01-01,20
          2,w,2001-01-01,2
          3,v,2001-01-01,3
          4,v,2001-01-01,3
          5,v,2001-01-01,3
          6,w,2002-01-01,3
      - input: ref('rule_superseded_version')
        rows: []
      - input: ref('int_catch_revision')
        rows: []
    expect:
      rows:
        - {record_id: 1, action: dropped, column_name: vessel_id, old_value: v, new_value: w}
        - {record_id: 1, action: flagged, column_name: duration_h, old_value: "20.0", new_value: "2.0"}

  - name: replaced_drops_what_an_earlier_source_has_in_the_span
    model: rule_replaced
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: replaced, is_enabled: true}
      - input: source('config', 'setting')
        rows:
          - {fishing_year_start_month: 10}
      - input: source('config', 'source_order')
        rows:
          - {file_id: 0, source_table: effort, source_place: 1}
          - {file_id: 1, source_table: effort, source_place: 2, replaces_from: 2001-01-01, replaces_to: 2001-02-15}
      - input: ref('int_effort_distinct')
        format: csv
        rows: |
          record_id,start_time,start_calendar_year,month
          1,2001-02-15 23:00:00,,
          2,2001-02-16,,
          3,,2001,1
          4,,2001,2
          5,,2001,3
          17592186044417,2001-01-05,,
      - input: ref('stg_landing')
        rows: []
    expect:
      rows:
        - {record_id: 1, action: dropped}
        - {record_id: 3, action: dropped}
        - {record_id: 4, action: flagged}

  - name: missing_pot_count_is_taken_only_from_a_form_that_counts_pots
    model: rule_missing_pot_count
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: missing_pot_count, is_enabled: true}
      - input: ref('int_effort_coded')
        format: csv
        rows: |
          record_id,gear,form_type,pot_lifts,effort_count
          1,potting,CELR,,60
          2,potting,CELR,120,60
          3,potting,,,2
          4,lining,CELR,,2
    expect:
      rows:
        - {record_id: 1, new_value: "60.0"}

  - name: in_the_year_of_a_change_of_unit_only_the_odd_values_are_flagged
    model: rule_unit_change
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: unit_change, is_enabled: true}
      - input: ref('int_unit_step')
        format: csv
        rows: |
          column_name,kind,catch_kind,file_id,vessel_id,fishing_year,log_step,log_midpoint,is_whole
          catch_kg,|BT|undated,HAK,0,v,2005,-6.9,2.8,false
      - input: ref('int_effort_corrected')
        format: csv
        rows: |
          record_id,event_id,method,vessel_id,fishing_year
          1,a,BT,v,2005
          2,b,BT,v,2005
          3,c,BT,w,2005
      - input: ref('stg_catch')
        format: csv
        rows: |
          record_id,event_id,species,catch_kg
          4,a,HAK,500
          5,b,HAK,0.5
          6,c,HAK,0.5
    expect:
      rows:
        - {record_id: 5, action: flagged, old_value: "0.5", new_value: null}
