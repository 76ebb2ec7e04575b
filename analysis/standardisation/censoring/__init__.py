"""Catches that are known only within bounds: the setting, each record's bound, and what is reported of them."""
