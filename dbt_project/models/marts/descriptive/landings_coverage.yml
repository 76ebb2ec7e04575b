models:
  - name: landings_coverage
    description: One row per fishery and year with landings of its species.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - name: landed_t
        description: Groomed landings of the species from the fishery's fishstocks.
      - name: unestimated_t
        description: Landings from the fishery's trips on which the species was never estimated.
      - {name: catch_t, description: '{{ doc("catch_t") }}'}
      - name: share_of_landings
        description: The fishery's catch over those landings.
      - name: core_share_of_landings
        description: The core fleet's catch over those landings.
