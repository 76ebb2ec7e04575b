models:
  - name: stg_id_spelling
    description: One row per id that one file gives without the leading zeros that it has in another.
    data_tests:
      - grain:
          name: stg_id_spelling_grain
          arguments: {columns: [column_name, stripped_id]}
    columns:
      - name: column_name
        description: The kind of id.
      - name: stripped_id
        description: As the one file has it.
      - name: full_id
        description: As it is used.
