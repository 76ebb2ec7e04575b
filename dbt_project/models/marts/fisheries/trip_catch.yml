models:
  - name: trip_catch
    description: >
      One row per fishery and record that has a trip, with what the vessel had already caught on that trip. Every groomed
      event counts, before the fishery's filters and `top_species`. Events are in order of time, and then of their rows in
      the source. A trip that has an event with no day is in order of year, month and row.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: event_id, description: That of the record in fishery_effort. A vessel's day has its first event's.}
      - {name: record_id, description: "That of the record in fishery_effort, which is quicker to join on."}
      - name: earlier_catch_kg
        description: >
          The trip's catch of the fishery's species before this record, estimated, landed or derived as catch_kg is. It
          is 0 at the start of a trip, and null once any earlier catch is not known. It is null throughout if grooming
          dropped an event of the trip, or if the fishery is by number.
      - {name: earlier_catch_count, description: "The same in numbers of fish, or null if the fishery is by weight."}
