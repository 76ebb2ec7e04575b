models:
  - name: abundance_index
    description: >
      One row per series, stock, species, age and year: loaded, survey and fitted series together. A year loaded twice
      appears twice, and an analysis that meets it says so. Each level of a model's `by` is a series named MODEL:LEVEL,
      each subset of a survey's strata one named SURVEY:SUBSET, and each accepted index one named MODEL@LABEL.
    data_tests:
      - holds:
          name: abundance_index_is_complete
          arguments: {condition: "series is not null and year is not null and value is not null"}
    columns:
      - {name: series, description: '{{ doc("series") }}'}
      - {name: kind, description: '{{ doc("kind") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: value, description: '{{ doc("value") }}'}
      - {name: cv, description: '{{ doc("cv") }}'}
      - name: gear
        description: The gear, by which a meta-analysis can group.
      - name: origin
        description: loaded, survey, fitted or accepted.
      - name: measure
        description: weight, or number for an index of numbers of fish; null if it is not known.
      - name: year_basis
        description: fishing or calendar; null for a loaded series, and for a survey whose years were not chosen.
      - name: season_start
        description: The share of the year gone when the observations began; null if it is not known.
      - name: season_end
        description: The share gone when they ended.
      - name: survey
        description: The survey whose stations give the series, stratified or modelled; null for any other.
      - name: model
        description: The model that gives a fitted series; null for any other.
      - name: level
        description: The level of that model's `by`; null for its whole index, and for any other series.
      - name: stock
        description: The stock, if the series was loaded with one.
      - name: species_group
        description: A group of species, by which a meta-analysis can group.
