"""The surplus production model (Vignaux & Gilbert 1993)."""
