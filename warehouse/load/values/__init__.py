"""Cells as dates, numbers, ids and units."""
