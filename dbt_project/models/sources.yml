# Python writes these tables and documents their columns in the database.
sources:
  - name: raw
    description: Source files as loaded, typed and in our units. Each row keeps its file and line.
    tables:
      - name: effort
      - name: catch
      - name: landing
      - name: vessel
      - name: excluded_event
      - name: environment
      - name: area
      - name: grid
      - name: survey_station
      - name: survey_catch
      - name: survey_stratum
      - name: index
      - name: annual_catch
      - name: assessment_fit
      - name: source_file
      - name: rejected
  - name: config
    description: cpue.toml, as rows.
    tables:
      - name: setting
      - name: source_order
      - name: fishery
      - name: core_rule
      - name: fishery_step
      - name: fishery_expression
      - name: variable
      - name: catch_column
      - name: form
      - name: method
      - name: grooming_rule
      - name: grooming_range
      - name: subarea
      - name: survey
      - name: survey_subset
      - name: survey_catchability
      - name: comparison
