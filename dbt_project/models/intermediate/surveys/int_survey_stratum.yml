models:
  - name: int_survey_stratum
    description: One row per survey, year and stratum with an area.
    data_tests:
      - grain:
          name: int_survey_stratum_grain
          description: >
            A stratum has two different areas in one year. Keep one, or load trip_code for the stations and the
            strata.
          arguments: {columns: [survey, year, stratum_key]}
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: stratum_key, description: '{{ doc("stratum_key") }}'}
      - {name: stratum, description: '{{ doc("stratum") }}'}
      - {name: area_km2, description: '{{ doc("area_km2") }}'}
