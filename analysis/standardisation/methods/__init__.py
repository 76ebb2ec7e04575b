"""The methods text of a standardisation, which the report includes."""
