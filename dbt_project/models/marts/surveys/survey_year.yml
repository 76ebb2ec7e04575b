models:
  - name: survey_year
    description: One row per survey and year, saying when its stations were fished.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - name: year_basis
        description: calendar or fishing, as cpue.toml or the file's own years say. If null, calendar is assumed.
      - name: first_date
        description: The day of the first station used; null if none has a date.
      - name: last_date
        description: The day of the last.
      - name: fishing_year
        description: The fishing year in which most of them were fished.
      - name: season_start
        description: The share of the year gone at the start of first_date. Negative if that is before the year began.
      - name: season_end
        description: The share gone at the end of last_date.
