models:
  - name: int_survey_outlier
    description: One row per station and measurement that is far from the survey's usual value.
    columns:
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - name: column_name
        description: What was measured.
      - name: usual_value
        description: The median of the survey's middle year or trip.
      - name: factor
        description: The station's value over that.
