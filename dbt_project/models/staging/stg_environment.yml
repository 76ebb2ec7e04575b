models:
  - name: stg_environment
    description: One row per environmental variable and month or year that has a value.
    data_tests:
      - grain:
          name: stg_environment_grain
          description: The environment sources give different values for the same variable and date. Keep one.
          arguments: {columns: [variable, year, month], nullable: [month]}
      - holds:
          name: stg_environment_month_is_valid
          description: An environment source has a month outside 1 to 12.
          arguments: {condition: "month between 1 and 12"}
    columns:
      - name: variable
        description: The variable; soi is the Southern Oscillation Index.
      - name: year
        description: The calendar year of a monthly value, or the fishing year of an annual one.
      - name: month
        description: Calendar month; null for an annual value.
      - name: value
        description: The variable's value.
