"""Databases as sources: a query is run read-only, and its rows are then loaded as a file's are."""
