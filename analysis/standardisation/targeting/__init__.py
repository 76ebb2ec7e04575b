"""Targeting, read from the mix of species that each record caught."""
