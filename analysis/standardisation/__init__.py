"""Standardised CPUE indices (Phillips & Livingston 2004; Vignaux & Gilbert 1993)."""
