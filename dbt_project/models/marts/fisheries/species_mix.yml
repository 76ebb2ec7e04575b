models:
  - name: species_mix
    description: >
      One row per fishery, record and species that it caught. A species that was not caught, or that ranks below
      `top_species`, has no row. Catches are as the logbook gives them, even where the fishery's own is landed or derived.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: event_id, description: That of the record in fishery_effort. A vessel's day has its first event's.}
      - {name: record_id, description: "That of the record in fishery_effort, which is quicker to join on."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: is_core, description: '{{ doc("is_core") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: is_own, description: "Whether it is the fishery's species, or one of its list."}
      - {name: catch_kg, description: "The record's catch of the species in kg. Null if any of it has no known weight."}
      - {name: catch_count, description: "The same in numbers of fish. Null if any of it has no known count."}
