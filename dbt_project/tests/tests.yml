data_tests:
  - name: raw_equals_kept_plus_dropped
    description: Records or kilograms have gone missing between the raw tables, the groomed tables and the log.
  - name: every_rule_is_in_the_build
    description: The warehouse was groomed by a project's own rules, which dbt cannot see here. Run it in that project.
