"""Fits whose records stay in DuckDB or Spark. Each pass over them is a query, through Ibis."""
