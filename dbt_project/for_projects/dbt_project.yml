# With this file and profiles.yml, dbt's own commands work in this folder: `dbt build`, `dbt docs generate` and so on.
# cpue wrote both, and will not change them. A refresh does not read them, so settings added here reach plain dbt only.
name: project
profile: cpue_project

# cpue's models are a package, which `cpue refresh` keeps up to date.
packages-install-path: .cpue/plain/packages
on-run-start: >-
  {{ cpue.require_known_rules() if cpue is defined
  else exceptions.raise_compiler_error("cpue's models are not in .cpue. Type `cpue refresh --full` to put them there.") }}

model-paths: [models, .cpue/plain/packages/cpue/for_projects/models]
seed-paths: []
snapshot-paths: []
analysis-paths: []

models:
  project: {+schema: project, +materialized: table, +persist_docs: {relation: true, columns: true}}

dispatch:
  - {macro_namespace: dbt, search_order: [project, cpue, dbt]}

flags:
  send_anonymous_usage_stats: false
  require_ref_prefers_node_package_to_root: true
