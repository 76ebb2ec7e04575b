"""The second stage of a refresh: dbt builds and tests the marts."""
