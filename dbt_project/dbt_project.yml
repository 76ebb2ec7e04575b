name: cpue
version: "1.0.0"
profile: cpue
require-dbt-version: ">=1.11.0"

# `lineage` is only for dbt's docs. A refresh writes no JSON for those, so is spared the time to parse it.
model-paths: [models, "{{ 'lineage' if flags.WRITE_JSON else 'no_lineage' }}"]

# cpue copies a project's own models here, as the package `project`.
packages-install-path: "{{ env_var('CPUE_PACKAGES', 'dbt_packages') }}"

flags:
  send_anonymous_usage_stats: false
  require_ref_prefers_node_package_to_root: true

# dbt may be run by hand, after which `cpue run` must look again at what is current.
on-run-end: "{{ forget_last_run() }}"

models:
  cpue:
    staging: {+schema: staging, +materialized: quick_view}
    intermediate: {+schema: intermediate, +materialized: quick_table}
    marts: {+schema: marts, +materialized: quick_table}

data_tests:
  cpue: {+tags: [built_in]}  # which tells them from a project's own tests of the same models

vars:
  # The grooming rules, in the order in which they act. A stage sees the records as the stages before it left them, and
  # a record that breaks several rules is dropped by the first. Python and the docs read the order from here too.
  grooming_stages:
    names: [name_case]
    identity: [superseded_version, revised, conflicting_event, duplicate_event]
    usability: [replaced, excluded_event, missing_vessel, missing_date, impossible_date, repeated_tow]
    own: []  # the place of the files in a project's models/rules
    catch_rows: [catch_without_effort, duplicate_catch]
    catch_totals: [catch_above_total]
    weights: [negative_weight, false_zero]
    codes: [missing_method, missing_target, missing_area, impossible_position, end_before_start]
    slips: [hooks_and_sets_swapped, missing_pot_count, duration_against_times, latitude_sign]
    units: [unit_change]
    ranges: [position_outside_area, end_far_from_start, groundrope_below_seabed, out_of_range]
    landing_rows: [held_landing, duplicate_landing]
    landing_totals: [landing_above_estimate]
