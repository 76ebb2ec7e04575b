data_tests:
  - name: raw_equals_kept_plus_dropped
    description: Records or kilograms have gone missing between the raw tables, the groomed tables and the log.
