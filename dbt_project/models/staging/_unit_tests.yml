unit_tests:
  - name: stripped_zeros_are_restored_only_across_files_and_where_there_is_no_doubt
    model: stg_id_spelling
    given:
      - {input: "source('config', 'grooming_rule')", rows: []}
      - input: source('raw', 'effort')
        rows:
          - {file_id: 1, event_id: "007", vessel_id: "01"}
          - {file_id: 1, event_id: "08", vessel_id: "1"}
          - {file_id: 1, event_id: "008"}
      - input: source('raw', 'catch')
        rows:
          - {file_id: 2, event_id: "7"}
          - {file_id: 2, event_id: "8"}
      - {input: "source('config', 'form')", rows: []}
      - {input: "source('raw', 'excluded_event')", rows: []}
      - {input: "source('raw', 'vessel')", rows: []}
      - {input: "source('raw', 'landing')", rows: []}
    expect:
      rows:
        - {column_name: event_id, given_id: "7", full_id: "007"}

  - name: names_are_left_alone_when_name_case_is_off
    model: stg_id_spelling
    given:
      - input: source('config', 'grooming_rule')
        rows:
          - {rule: name_case, is_enabled: false}
      - input: source('raw', 'effort')
        rows:
          - {file_id: 1, vessel_id: aB}
          - {file_id: 1, vessel_id: Ab}
      - {input: "source('raw', 'catch')", rows: []}
      - {input: "source('config', 'form')", rows: []}
      - {input: "source('raw', 'excluded_event')", rows: []}
      - {input: "source('raw', 'vessel')", rows: []}
      - {input: "source('raw', 'landing')", rows: []}
    expect:
      rows: []
