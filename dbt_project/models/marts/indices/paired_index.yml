models:
  - name: paired_index
    description: One row per comparison, pair of series, stock, species, age and year in which both have a value.
    columns:
      - name: analysis
        description: The comparison's name in cpue.toml.
      - name: cpue_series
        description: The series being tested.
      - name: reference_series
        description: The series that stands for abundance.
      - {name: species, description: '{{ doc("species") }}'}
      - name: reference_species
        description: The species as the reference names it.
      - name: gear
        description: The gear, by which a meta-analysis can group.
      - {name: age, description: '{{ doc("age") }}'}
      - name: year
        description: The year, after any shift.
      - name: cpue
        description: The tested series' value.
      - name: reference
        description: The reference's value.
      - name: cpue_scaled
        description: cpue, scaled to a mean of 1 over the pair's years.
      - name: reference_scaled
        description: reference, scaled likewise.
      - name: correlation
        description: Pearson's correlation over the pair's years.
      - name: cpue_cv
        description: The tested series' own c.v., if it has one.
      - name: reference_cv
        description: The reference's own c.v., if it has one.
      - name: stock
        description: The stock, if either series has one.
      - name: species_group
        description: A group of species, by which a meta-analysis can group.
