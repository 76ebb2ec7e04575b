"""What a refresh changed in the data: records, vessels and catch, gained and lost.

dbt builds from one warehouse, and this compares two, so it is SQL that DuckDB runs whatever the engine.
"""
