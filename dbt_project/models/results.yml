# Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
sources:
- name: results
  description: What cpue wrote back.
  tables:
  - name: accepted_series
    description: One row per accepted series and year, as marts.abundance_index had it. It is named MODEL@LABEL.
    columns:
    - name: label
      description: The name that was given to `cpue accept`.
    - name: analysis
      description: The model's name in cpue.toml.
    - name: series
      description: MODEL@LABEL, or MODEL@LABEL:LEVEL.
    - name: kind
      description: cpue or survey.
    - name: species
      description: The species.
    - name: year
      description: The year.
    - name: value
      description: The index.
    - name: cv
      description: Its coefficient of variation.
    - name: measure
      description: weight or number.
    - name: year_basis
      description: fishing or calendar.
    - name: season_start
      description: The share of the year gone when the observations began.
    - name: season_end
      description: The share gone when they ended.
    - name: survey
      description: The survey whose stations were modelled, if any.
    - name: level
      description: The level of the model's `by`; null for its whole index.
  - name: cpue_index
    description: 'One row per model and fishing year: the canonical index, with a geometric mean of 1.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishery
      description: The fishery that was modelled.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used in this year.
    - name: vessel_cv
      description: The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels.
    - name: base_year
      description: The year to which relative_value is scaled.
    - name: relative_value
      description: The index relative to the base year.
    - name: relative_se
      description: Standard error of relative_value (Vignaux & Gilbert 1993, equation 8).
    - name: survey
      description: The survey whose stations were modelled, in place of a fishery.
    - name: species
      description: The species, for a model of a survey.
    - name: measure
      description: For a model of a survey, weight or number. A fishery has its own measure.
    - name: rate
      description: The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.
    - name: filled_share
      description: With periods or levels, the share of the value from those that had no records.
    - name: advised_cv
      description: 'The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels
        share.'
  - name: level_index
    description: 'One row per model, level of its `by`, and year with records: each level''s canonical index by year.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: level
      description: The area or fleet.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used.
    - name: vessels
      description: Known vessels that caught anything; null if no vessel is known.
    - name: vessel_cv
      description: The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels.
    - name: rate
      description: The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.
    - name: filled_share
      description: With periods or levels, the share of the value from those that had no records.
    - name: advised_cv
      description: 'The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels
        share.'
