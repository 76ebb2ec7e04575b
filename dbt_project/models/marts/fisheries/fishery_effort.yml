models:
  - name: fishery_effort
    description: One row per fishery and record, zero catches included. This is what models are fitted to.
    data_tests:
      - grain_of_records:
          name: fishery_effort_grain
          arguments: {columns: [fishery, event_id]}
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - {name: start_time, description: '{{ doc("start_time") }}'}
      - {name: end_time, description: '{{ doc("end_time") }}'}
      - {name: trip_id, description: '{{ doc("trip_id") }}'}
      - {name: form_type, description: '{{ doc("form_type") }}'}
      - {name: method, description: '{{ doc("method") }}'}
      - {name: target_species, description: '{{ doc("target_species") }}'}
      - {name: stat_area, description: '{{ doc("stat_area") }}'}
      - {name: start_latitude, description: '{{ doc("start_latitude") }}'}
      - {name: start_longitude, description: '{{ doc("start_longitude") }}'}
      - {name: end_latitude, description: '{{ doc("end_latitude") }}'}
      - {name: end_longitude, description: '{{ doc("end_longitude") }}'}
      - {name: duration_h, description: '{{ doc("duration_h") }}'}
      - {name: effort_count, description: '{{ doc("effort_count") }}'}
      - {name: speed_kn, description: '{{ doc("speed_kn") }}'}
      - {name: bottom_depth_m, description: '{{ doc("bottom_depth_m") }}'}
      - {name: groundrope_depth_m, description: '{{ doc("groundrope_depth_m") }}'}
      - {name: headline_height_m, description: '{{ doc("headline_height_m") }}'}
      - {name: wingspread_m, description: '{{ doc("wingspread_m") }}'}
      - {name: hooks, description: '{{ doc("hooks") }}'}
      - {name: net_length_m, description: '{{ doc("net_length_m") }}'}
      - {name: pot_lifts, description: '{{ doc("pot_lifts") }}'}
      - {name: total_catch_kg, description: '{{ doc("total_catch_kg") }}'}
      - {name: version_seqno, description: '{{ doc("version_seqno") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: month, description: '{{ doc("month") }}'}
      - {name: day_of_fishing_year, description: '{{ doc("day_of_fishing_year") }}'}
      - {name: start_hour, description: '{{ doc("start_hour") }}'}
      - {name: distance_nm, description: '{{ doc("distance_nm") }}'}
      - {name: net_off_bottom_m, description: '{{ doc("net_off_bottom_m") }}'}
      - {name: gear, description: '{{ doc("gear") }}'}
      - {name: reported_method, description: '{{ doc("reported_method") }}'}
      - {name: effort, description: '{{ doc("effort") }}'}
      - {name: effort_unit, description: '{{ doc("effort_unit") }}'}
      - {name: mesh_size_mm, description: '{{ doc("mesh_size_mm") }}'}
      - {name: sun_altitude_deg, description: '{{ doc("sun_altitude_deg") }}'}
      - {name: is_night, description: '{{ doc("is_night") }}'}
      - {name: subarea, description: '{{ doc("subarea") }}'}
      - {name: soi, description: '{{ doc("soi") }}'}
      - {name: length_m, description: '{{ doc("length_m") }}'}
      - {name: power_kw, description: '{{ doc("power_kw") }}'}
      - {name: tonnage, description: '{{ doc("tonnage") }}'}
      - {name: built_year, description: '{{ doc("built_year") }}'}
      - {name: flag, description: '{{ doc("flag") }}'}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: source_line, description: '{{ doc("source_line") }}'}
      - {name: events, description: '{{ doc("events") }}'}
      - name: catch_kg
        description: "Catch of the fishery's species in kg: 0 if none was reported, null if it is not known or is counted."
      - {name: catch_below_top_kg, description: '{{ doc("catch_below_top_kg") }}'}
      - {name: is_core, description: '{{ doc("is_core") }}'}
      - {name: vessel_experience_years, description: '{{ doc("vessel_experience_years") }}'}
      - {name: catch_count, description: '{{ doc("catch_count") }}'}
      - {name: catch_below_top_count, description: '{{ doc("catch_below_top_count") }}'}
      - {name: altered_by_grooming, description: '{{ doc("altered_by_grooming") }}'}
      - name: least_listed_kg
        description: >
          The `top_species`-th largest catch, on a record that lists at least that many species. A species that is not
          listed weighed no more. Null on other records, where `top_species` is not written, and where the fishery's
          catch is counted, landed or derived.
      - name: effective_hooks
        description: >
          The hooks, less an allowance for those that fish had already taken (Rothschild 1967). Null unless every species
          that the record caught was counted.
