models:
  - name: stg_index
    description: One row per loaded index value.
    data_tests:
      - holds:
          name: stg_index_kind_is_known
          description: An index source has a kind that is not cpue, survey or model.
          arguments: {condition: "kind in ('cpue', 'survey', 'model')"}
      - holds:
          name: stg_index_season_is_in_the_year
          description: An index's season_start and season_end are shares of the year, from 0 to 1, and in that order.
          arguments: {condition: "coalesce(season_start >= 0 and season_start <= season_end and season_end <= 1, true)"}
      - holds:
          name: stg_index_interval_gives_a_cv
          description: >
            These values of an index are loaded with no c.v. An interval needs both lower_95 and upper_95, above zero,
            in the value's unit and on either side of it. Correct them, or give cv.
          arguments:
            condition: "cv is not null or coalesce(lower_95, upper_95) is null"
            shown: [source_file, source_line, series, year, value, lower_95, upper_95]
          config: {severity: warn}
    columns:
      - {name: series, description: '{{ doc("series") }}'}
      - {name: kind, description: '{{ doc("kind") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: value, description: '{{ doc("value") }}'}
      - name: cv
        description: The c.v. as it was given, or else that of a lognormal error with an interval as wide as this one.
      - name: lower_95
        description: The lower 95% bound, as it was given.
      - name: upper_95
        description: The upper one.
      - name: gear
        description: The gear, by which a meta-analysis can group.
      - name: stock
        description: The stock, if the source gives one.
      - name: species_group
        description: A group of species, by which a meta-analysis can group.
      - name: season_start
        description: The share of the year gone when the observations began; null if it is not known.
      - name: season_end
        description: The share gone when they ended.
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
