models:
  - name: covariate_by_year
    description: >
      One row per fishery, year and covariate that is a number, your own covariates and variables included.
      Each quartile is the value of one of the records.
    columns:
      - {name: fishery, description: "The fishery. In a project that has none, `the logbooks` stands for all groomed events."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: covariate, description: "The column."}
      - {name: records, description: "Records in which it has a value."}
      - {name: lower_quartile, description: "The least value that a quarter of them are at or below."}
      - {name: median, description: "The same for half."}
      - {name: upper_quartile, description: "The same for three quarters."}
