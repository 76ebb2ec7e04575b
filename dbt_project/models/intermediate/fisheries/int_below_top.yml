models:
  - name: int_below_top
    description: >
      One row per fishery and event that caught its species, where one of those ranks below `top_species` in the event
      or in the vessel's day. Amounts are in the measure by which species are ranked.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: whole, description: The event's known catch of the fishery's species.}
      - {name: kept, description: The part that is among the top species.}
      - {name: below_top, description: The rest.}
