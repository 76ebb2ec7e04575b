models:
  - name: stg_id_spelling
    description: One row per spelling of an id or name that gives way to another.
    data_tests:
      - grain:
          name: stg_id_spelling_grain
          arguments: {columns: [column_name, given_id]}
    columns:
      - name: column_name
        description: The kind of id.
      - name: given_id
        description: As a file has it.
      - name: full_id
        description: As it is used.
      - name: differs_in
        description: >
          zeros, for leading zeros that another file has; case, for letter case and spaces; or code, for a form that
          an extract abbreviates.
