# Python writes these tables and documents their columns in the database.
sources:
  - name: raw
    description: Source files as loaded, typed and in our units. Each row keeps its file and line.
    tables:
      - name: effort
      - name: catch
  - name: config
    description: cpue.toml, as rows.
    tables:
      - name: setting
      - name: fishery
