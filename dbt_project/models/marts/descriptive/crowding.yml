models:
  - name: crowding
    description: >
      One row per fishery, period, count of vessels in a cell on a day, and measure (Vignaux & Gilbert 1993, Tables 2
      and 3).
    data_tests:
      - grain:
          name: crowding_grain
          config: {tags: [recomputes_view]}
          arguments: {columns: [fishery, period, vessels, measure], nullable: [vessels]}
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: period
        description: all tows, or day for daytime tows alone.
      - name: vessels
        description: The fishery's vessels in the cell that day; null for any number.
      - name: measure
        description: catch_kg or catch_count, the same with _per_h, duration_h or bottom_depth_m.
      - name: tows
        description: Number of tows, of those with a vessel, a day and a position.
      - name: night_share
        description: Share of them that started at night.
      - name: tows_measured
        description: Tows that have the measure.
      - name: mean
        description: Mean of the measure.
      - name: se
        description: Its standard error.
      - name: t_statistic
        description: Difference from the overall mean, over se.
      - name: is_significant
        description: Whether t_statistic shows a difference at the 5% level. It takes the overall mean as known.
      - name: overall_mean
        description: The mean of the period's tows, with any number of vessels.
      - name: overall_se
        description: The standard error of that mean.
      - name: t_with_overall_se
        description: Difference from the overall mean, over the square root of se² + overall_se².
      - name: is_significant_with_overall_se
        description: Whether t_with_overall_se shows a difference at the 5% level. The report gives this verdict.
