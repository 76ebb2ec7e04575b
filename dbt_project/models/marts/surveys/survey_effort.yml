models:
  - name: survey_effort
    description: >
      One row per used station and species of its survey, zeros included: what a model of a survey is fitted to. The
      columns are named as in marts.fishery_effort.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - name: event_id
        description: The station's year, any trip code and its station_id, joined by bars.
      - name: fishing_year
        description: The survey's year, on its own year_basis.
      - {name: trip_code, description: '{{ doc("trip_code") }}'}
      - name: stratum
        description: The stratum, as the file of strata spells it.
      - {name: start_latitude, description: '{{ doc("start_latitude") }}'}
      - {name: start_longitude, description: '{{ doc("start_longitude") }}'}
      - {name: bottom_depth_m, description: '{{ doc("bottom_depth_m") }}'}
      - name: swept_area_km2
        description: Area swept in square kilometres, times the species' vulnerability and vertical availability.
      - name: catch_kg
        description: >
          Catch in kg; 0 if the station has no row for the species. Null if it was not weighed, or if its cruise weighed
          none of the species.
      - name: areal_availability
        description: The share of the stock that is in the survey's area. A total over that area is divided by it.
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - name: catch_count
        description: Catch in numbers of fish, with zeros and nulls as for catch_kg.
