"""The third stage of a refresh: mistakes that stop it, and findings about the data.

`raw`, `grids` and `catch_measures` run before dbt. `marts` runs the rest, which put thresholds and words to the counts
in dbt_project/models/intermediate/checks. `few_records`, `reach` and `weighing` decide which findings can move an
index, and make the rest notes. `stored` prints the findings and keeps them.
"""
