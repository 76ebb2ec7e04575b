models:
  - name: int_survey_station_catch
    description: One row per used station and species that has a catch row.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: cruise, description: '{{ doc("cruise") }}'}
      - name: station_record_id
        description: The station's record_id.
      - {name: species, description: '{{ doc("species") }}'}
      - {name: catch_kg, description: '{{ doc("catch_kg") }}'}
      - name: catch_count
        description: Catch in numbers of fish; null if it is not known.
