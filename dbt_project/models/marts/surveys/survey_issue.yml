models:
  - name: survey_issue
    description: >
      One row per station, catch or cruise that could not be used, per doubtful measurement, and per thin or unsampled
      stratum.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - name: issue
        description: What is wrong.
      - {name: stratum, description: '{{ doc("stratum") }}'}
      - {name: station_id, description: '{{ doc("station_id") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: catch_kg, description: '{{ doc("catch_kg") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - name: column_name
        description: The measurement that is far from the usual. The station is still used as given.
      - name: usual_value
        description: The survey's usual value of it or, for a weight, what the catch's lengths imply.
      - name: factor
        description: The station's value over the usual one.
      - name: catch_count
        description: The catch in numbers of fish, if it is known.
      - name: cruise
        description: The cruise, where the issue is with its weights.
