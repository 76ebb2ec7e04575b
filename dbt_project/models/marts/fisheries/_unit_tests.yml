unit_tests:
  - name: core_vessels_reach_the_share_first_and_need_a_run_of_years_second
    model: core_vessels
    given:
      - input: source('config', 'fishery')
        rows:
          - {fishery: f, core_catch_share: 0.8, core_consecutive_years: 3}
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
