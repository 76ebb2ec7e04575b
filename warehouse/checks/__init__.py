"""The third stage of a refresh: mistakes and doubts that the loaded files and the marts show."""
