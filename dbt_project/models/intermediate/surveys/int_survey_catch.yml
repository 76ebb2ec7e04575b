models:
  - name: int_survey_catch
    description: One row per survey catch row, with its station if it has one.
    data_tests:
      - grain:
          name: int_survey_catch_grain
          description: A survey catch matches several stations. Load year or trip_code for the catches too.
          arguments: {columns: [record_id]}
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: station_id, description: '{{ doc("station_id") }}'}
      - name: station_record_id
        description: The station's record_id; null if there is no such station.
      - {name: species, description: '{{ doc("species") }}'}
      - {name: catch_kg, description: '{{ doc("catch_kg") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - name: is_repeat
        description: Whether it repeats another row, and so is not used.
      - name: catch_count
        description: Catch in numbers of fish; null if it is not known.
      - name: weight_from_lengths_kg
        description: The weight that its lengths imply.
      - name: has_false_count
        description: Whether it had a count of 0 beside a weight.
      - name: gives_weight
        description: Whether its file is the one that gives the species' weight at this station.
      - name: gives_count
        description: Likewise for the count.
