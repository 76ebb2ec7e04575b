"""Source files, from bytes to the `raw` schema."""
