unit_tests:
  - name: overlapping_histories_give_one_row_for_any_day
    model: int_vessel_period
    given:
      - input: ref('stg_vessel')
        format: csv
        rows: |
          vessel_id,valid_from,valid_to,power_kw
          v,1990-01-01,1999-12-31,100
          v,1995-01-01,1995-12-31,200
    expect:
      format: csv
      rows: |
        first_day,day_after,power_kw
        1990-01-01,1995-01-01,100
        1995-01-01,1996-01-01,200
        1996-01-01,2000-01-01,100
