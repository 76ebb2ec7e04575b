"""The first page of the report: every index, side by side."""
