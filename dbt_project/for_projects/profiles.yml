# How plain dbt opens the warehouse that is beside this file. See dbt_project.yml.
cpue_project:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      # dbt-duckdb would take a # in a folder's name for the end of the path.
      path: "{{ '.' if '#' in flags.PROFILES_DIR else flags.PROFILES_DIR }}/warehouse.duckdb"
      threads: 1  # DuckDB spreads each query over every core itself
      config_options:
        memory_limit: "{{ env_var('CPUE_MEMORY_LIMIT', '2.5GB') }}"
        preserve_insertion_order: false
        autoinstall_known_extensions: false
        autoload_known_extensions: false
