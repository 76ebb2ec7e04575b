unit_tests:
  - name: core_vessels_reach_the_share_first_and_need_a_run_of_years_second
    model: core_vessels
    given:
      - input: source('config', 'core_rule')
        rows:
          - {fishery: f, core_catch_share: 0.8, core_consecutive_years: 3, core_min_trips: 0, core_min_years: 1}
      - input: ref('int_vessel_year')
        rows:
          - {fishery: f, vessel_id: leader_with_gaps, trips: 0}
          - {fishery: f, vessel_id: reaches_the_share, trips: 0}
          - {fishery: f, vessel_id: not_needed, trips: 0}
      - input: ref('int_vessel_standing')
        rows:
          - {fishery: f, vessel_id: leader_with_gaps, catch_share_ahead: 0, consecutive_years: 2}
          - {fishery: f, vessel_id: reaches_the_share, catch_share_ahead: 0.5, consecutive_years: 3}
          - {fishery: f, vessel_id: not_needed, catch_share_ahead: 0.8, consecutive_years: 9}
    expect:
      rows:
        - {vessel_id: reaches_the_share}

  - name: vessels_are_ranked_by_catch_then_id_and_a_gap_ends_a_run
    model: int_vessel_standing
    given:
      - input: source('config', 'fishery')
        rows:
          - {fishery: f}
      - input: ref('int_vessel_year')
        format: csv
        rows: |
          fishery,vessel_id,fishing_year,vessel_experience_years,catch_kg
          f,b,1990,1,0.1
          f,b,1991,2,0.2
          f,b,1993,3,0
          f,a,1990,1,0.3
    expect:
      rows:
        - {vessel_id: a, catch_rank: 1, catch_share_ahead: 0, consecutive_years: 1}
        - {vessel_id: b, catch_rank: 2, catch_share_ahead: 0.5, consecutive_years: 2}

  - name: an_excluded_year_does_not_end_a_run
    model: int_vessel_standing
    given:
      - input: source('config', 'fishery')
        rows:
          - {fishery: f, exclude_years: "[1991]"}
      - input: ref('int_vessel_year')
        format: csv
        rows: |
          fishery,vessel_id,fishing_year,vessel_experience_years,catch_kg
          f,a,1990,1,1
          f,a,1992,2,1
          f,a,1994,3,1
    expect:
      rows:
        - {vessel_id: a, consecutive_years: 2}

  - name: core_vessels_need_enough_trips_in_enough_years
    model: core_vessels
    given:
      - input: source('config', 'core_rule')
        format: csv
        rows: |
          fishery,core_consecutive_years,core_min_trips,core_min_years
          f,1,3,2
      - input: ref('int_vessel_standing')
        format: csv
        rows: |
          fishery,vessel_id,consecutive_years
          f,a,1
          f,b,2
      - input: ref('int_vessel_year')
        format: csv
        rows: |
          fishery,vessel_id,trips
          f,a,3
          f,a,4
          f,b,9
          f,b,2
    expect:
      format: csv
      rows: |
        vessel_id
        a

  - name: landings_are_shared_by_estimate_then_effort_then_equally_and_gaps_are_not_zeros
    model: allocated_catch
    given:
      - input: source('config', 'fishery')
        rows:
          - {species: HAK, species_list: "['HAK']", catch_basis: landed}
      - input: ref('groomed_landing')
        format: csv
        rows: |
          trip_id,species,green_weight_kg,fishing_year
          1,HAK,80,1990
          2,HAK,80,
          3,HAK,80,
          4,HAK,80,
          5,LIN,9,
          9,LIN,9,
          10,HAK,80,
          11,HAK,80,
      - input: ref('grooming_log')
        format: csv
        rows: |
          source_table,action,rule,event_id,trip_id,species,weight_kg
          catch,dropped,excluded_event,h,,HAK,30
          landing,dropped,held_landing,,9,HAK,5
      - input: ref('int_effort_dropped')
        format: csv
        rows: |
          event_id,trip_id,rule,is_whole_event
          h,4,excluded_event,true
      - input: ref('groomed_effort')
        format: csv
        rows: |
          event_id,trip_id,effort_count,fishing_year,vessel_id
          a,1,1,,
          b,1,1,,
          c,2,1,,
          d,2,3,,
          e,3,,,
          f,3,5,,
          g,4,1,,
          other_species_landed,5,1,,
          estimated_not_landed,6,1,1990,
          none,7,1,1990,
          year_without_landings,8,1,1991,
          held,9,1,,
          unweighed,10,1,,
          beside_unweighed,10,1,,
          one_vessel,11,1,,v
          another,11,1,,w
      - input: ref('int_species_catch')
        format: csv
        rows: |
          event_id,species,catch_kg
          a,HAK,10
          b,HAK,30
          g,HAK,10
          other_species_landed,HAK,5
          estimated_not_landed,HAK,5
          unweighed,HAK,
          beside_unweighed,HAK,5
    expect:
      format: csv
      rows: |
        event_id,landed_kg
        a,20
        b,60
        c,20
        d,60
        e,40
        f,40
        g,20
        other_species_landed,0
        estimated_not_landed,
        none,0
        year_without_landings,
        held,
        unweighed,40
        beside_unweighed,40
        one_vessel,
        another,

  - name: a_day_takes_the_target_of_most_tows_and_no_subarea_is_a_subarea
    model: int_fishery_day
    given:
      - input: source('config', 'fishery')
        format: csv
        rows: |
          fishery,resolution,top_species,measure
          f,vessel_day,5,weight
      - input: ref('int_fishery_event')
        format: csv
        rows: |
          fishery,vessel_id,start_time,event_id,effort_count,target_species,subarea
          f,v,2001-01-01,1,1,BAR,spawn
          f,v,2001-01-01,2,5,HAK,
          f,v,2001-01-01,3,9,,
    expect:
      format: csv
      rows: |
        event_id,effort_count,target_species,subarea
        1,15,HAK,
