# Every rule lists its changes in the same columns: source_table, record_id, rule, action, column_name, old_value and
# new_value. marts.grooming_log describes them.
models:
  - name: rule_name_case
    description: >
      One row per change. A name is spelt in another case elsewhere.
  - name: rule_superseded_version
    description: >
      One row per change. A later version of the event replaces this one and its catch.
  - name: rule_revised
    description: >
      One row per change. A later file gives another account of the event or its catch, which is used in its place.
  - name: rule_conflicting_event
    description: >
      One row per change. Rows share an event_id but not a vessel and day, so its catch cannot be placed.
  - name: rule_duplicate_event
    description: >
      One row per change. Another row has the same event_id, vessel and day.
  - name: rule_replaced
    description: >
      One row per change. A later source replaces this span of dates, and does not have the record.
  - name: rule_excluded_event
    description: >
      One row per change. The event is listed in the excluded_event source.
  - name: rule_missing_vessel
    description: >
      One row per change. The vessel is missing, in a file that has vessels.
  - name: rule_missing_date
    description: >
      One row per change. An event with no readable date has no fishing year.
  - name: rule_impossible_date
    description: >
      One row per change. The date is in the future or before logbooks began.
  - name: rule_repeated_tow
    description: >
      One row per change. An earlier event has the same vessel, start time, position, duration and total catch.
  - name: rule_catch_without_effort
    description: >
      One row per change. No effort row has this catch's event_id.
  - name: rule_duplicate_catch
    description: >
      One row per change. A later file gives this species for the event, or an earlier row the same weight.
  - name: rule_catch_above_total
    description: >
      One row per change. A species' catch is above the event's total. Either could be wrong, so the event is dropped.
  - name: rule_negative_weight
    description: >
      One row per change. A negative catch or landing is a code for 'not known'.
  - name: rule_false_zero
    description: >
      One row per change. A weight of 0 beside a count of fish, or the reverse, means 'not measured'.
  - name: rule_missing_method
    description: >
      One row per change. The method is missing; the trip's is used if clear.
  - name: rule_missing_target
    description: >
      One row per change. The target is missing; the trip's is used if clear.
  - name: rule_missing_area
    description: >
      One row per change. The area is missing; the trip's is used if clear.
  - name: rule_impossible_position
    description: >
      One row per change. The position is off the globe, or is 0°, 0°.
  - name: rule_end_before_start
    description: >
      One row per change. The event ends before it starts, so its end is removed.
  - name: rule_hooks_and_sets_swapped
    description: >
      One row per change. A lining record has more sets than hooks.
  - name: rule_missing_pot_count
    description: >
      One row per change. A potting form has no count of lifts, so its count of pots is used.
  - name: rule_duration_against_times
    description: >
      One row per change. A tow's duration is missing or disagrees with its start and end times.
  - name: rule_latitude_sign
    description: >
      One row per change. The latitude mirrors the rest of the trip across the equator.
  - name: rule_unit_change
    description: >
      One row per change. The value seems to be in another unit than that of like records.
  - name: rule_position_outside_area
    description: >
      One row per change. The start is far outside the statistical area that the record states.
  - name: rule_end_far_from_start
    description: >
      One row per change. A tow ends further from its start than a trawler can tow.
  - name: rule_groundrope_below_seabed
    description: >
      One row per change. The net is far deeper than the seabed. Either could be wrong, so it is only flagged.
  - name: rule_out_of_range
    description: >
      One row per change. The value is outside the range for its form and method, so a median takes its place.
  - name: rule_held_landing
    description: >
      One row per change. The fish were held and landed again later, so would count twice.
  - name: rule_duplicate_landing
    description: >
      One row per change. Another form or file reports the same landing.
  - name: rule_landing_above_estimate
    description: >
      One row per change. The trip landed far more of the species than it estimated catching.
