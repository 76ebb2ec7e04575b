models:
  - name: int_derived_catch
    description: >
      One row per groomed event and fishery that sets `catch_kg`, with the columns that the expression reads, from which
      the refresh checks it.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: _passes, description: "Whether the event is of the fishery's years, months, forms and methods."}
      - {name: _derived_kg, description: The expression's value. Null if it has none that is finite.}
