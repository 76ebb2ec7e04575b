models:
  - name: vessel_year
    description: One row per fishery, vessel and year with records.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: records, description: '{{ doc("records") }}'}
      - {name: zero_records, description: '{{ doc("zero_records") }}'}
      - {name: trips, description: '{{ doc("trips") }}'}
      - name: catch_kg
        description: The vessel's catch in the fishery, in kg.
      - {name: catch_below_top_kg, description: '{{ doc("catch_below_top_kg") }}'}
      - {name: vessel_experience_years, description: '{{ doc("vessel_experience_years") }}'}
      - {name: is_core, description: '{{ doc("is_core") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: catch_below_top_count, description: '{{ doc("catch_below_top_count") }}'}
