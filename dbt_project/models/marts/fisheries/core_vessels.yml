models:
  - name: core_vessels
    description: One row per fishery and core vessel.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - {name: years_fished, description: '{{ doc("years_fished") }}'}
      - {name: consecutive_years, description: '{{ doc("consecutive_years") }}'}
      - name: catch_kg
        description: The vessel's catch in the fishery, in kg.
      - {name: catch_rank, description: '{{ doc("catch_rank") }}'}
      - {name: catch_share_ahead, description: '{{ doc("catch_share_ahead") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
