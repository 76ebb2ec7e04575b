models:
  - name: survey_station
    description: One row per survey station, with its swept area and whether it is used.
    data_tests:
      - grain:
          name: survey_station_grain
          arguments: {columns: [record_id]}
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: trip_code, description: '{{ doc("trip_code") }}'}
      - {name: station_id, description: '{{ doc("station_id") }}'}
      - name: stratum
        description: The stratum as given, or else the one whose depths and latitudes hold the station.
      - {name: stratum_key, description: '{{ doc("stratum_key") }}'}
      - {name: swept_area_km2, description: '{{ doc("swept_area_km2") }}'}
      - name: left_out_because
        description: Why the station is not used; null if it is.
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - name: latitude
        description: Degrees north.
      - name: longitude
        description: Degrees east, as the file gave them.
      - name: depth_m
        description: Depth of the seabed in metres.
      - name: width
        description: doorspread or wingspread, whichever gives the survey's swept areas where the file does not.
      - {name: cruise, description: '{{ doc("cruise") }}'}
