models:
  - name: int_survey_design
    description: One row per survey, year and stratum that the estimate covers.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: stratum_key, description: '{{ doc("stratum_key") }}'}
      - {name: stratum, description: '{{ doc("stratum") }}'}
      - {name: area_km2, description: '{{ doc("area_km2") }}'}
      - {name: stations, description: '{{ doc("stations") }}'}
