models:
  - name: int_other_measure
    description: One row per fishery, effort file and year whose catch is not reported in a measure that it reads.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - name: file_id
        description: The effort file's row of raw.source_file.
      - {name: lacks_weight, description: Whether one of its species has no weights there.}
      - {name: lacks_number, description: Whether one of its species has no counts there.}
