# A project has its own profile, from for_projects. For plain dbt in this folder,
# set CPUE_WAREHOUSE to a project's warehouse.duckdb. The default is `make demo`'s.
cpue:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      path: "{{ env_var('CPUE_WAREHOUSE', '../demo/warehouse.duckdb') }}"
      threads: 1  # DuckDB spreads each query over every core itself
      config_options:
        memory_limit: "{{ env_var('CPUE_MEMORY_LIMIT', '2.5GB') }}"
        preserve_insertion_order: false
        autoinstall_known_extensions: false
        autoload_known_extensions: false
    lint:
      type: duckdb
      path: ":memory:"
    spark:  # cpue starts the session, and registers the sources in it
      type: spark
      method: session
      host: localhost
      schema: marts
      threads: 2
