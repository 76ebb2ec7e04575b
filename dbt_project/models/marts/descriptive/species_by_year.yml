models:
  - name: species_by_year
    description: >
      One row per fishery, year and species that its records caught. Catches are those of species_mix.
    columns:
      - {name: fishery, description: "The fishery. In a project that has none, `the logbooks` stands for all groomed events."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: records, description: "Records that caught it."}
      - {name: vessels, description: "Known vessels that caught it."}
      - {name: catch_t, description: "The catch that was weighed, in tonnes."}
      - {name: catch_count, description: "The catch that was counted, in numbers of fish."}
