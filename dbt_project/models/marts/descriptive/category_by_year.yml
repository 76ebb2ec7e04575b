models:
  - name: category_by_year
    description: >
      One row per fishery, year and level of a covariate that is a category, your own covariates and variables included.
    columns:
      - {name: fishery, description: "The fishery. In a project that has none, `the logbooks` stands for all groomed events."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: covariate, description: "The column."}
      - {name: level, description: "Its value, as text."}
      - {name: records, description: '{{ doc("records") }}'}
      - {name: vessels, description: '{{ doc("vessels") }}'}
      - {name: record_share, description: "Share of the year's records in which the covariate has a value."}
