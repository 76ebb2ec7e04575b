models:
  - name: stg_survey_station
    description: One row per survey station.
    data_tests:
      - grain:
          name: stg_survey_station_grain
          description: >
            A survey station is listed twice in a year with different values, so its catch cannot be placed. If
            station numbers repeat between trips, load trip_code for the stations and the catches.
          arguments: {columns: [survey, year, trip_code, station_id], nullable: [year, trip_code]}
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: trip_code, description: '{{ doc("trip_code") }}'}
      - {name: station_id, description: '{{ doc("station_id") }}'}
      - {name: stratum, description: '{{ doc("stratum") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - name: given_year
        description: The year before any move to fishing years, which is the one that catches and strata give.
      - name: fishing_year
        description: The fishing year of its date.
      - name: given_distance_nm
        description: Distance towed, where the file gives it.
      - name: speed_kn
        description: Towing speed in knots.
      - name: duration_h
        description: Hours towed.
      - name: has_negative
        description: Whether a measurement of the tow was negative, and so is taken as missing.
      - name: date
        description: When the station was fished.
      - name: distance_nm
        description: Distance towed, or else speed times duration.
      - name: doorspread_m
        description: Distance between the doors in metres.
      - {name: wingspread_m, description: '{{ doc("wingspread_m") }}'}
      - {name: swept_area_km2, description: '{{ doc("swept_area_km2") }}'}
      - name: gear_performance
        description: 1 is excellent, 2 satisfactory, and higher is poor.
      - name: latitude
        description: Degrees north.
      - name: longitude
        description: Degrees east, as the file gave them.
      - name: depth_m
        description: Depth of the seabed in metres.
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - {name: cruise, description: '{{ doc("cruise") }}'}
