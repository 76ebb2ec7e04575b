"""The methods section: what was done, in prose, from the settings and results that the warehouse holds."""
