"""Passes over records in memory, compiled and on every core. Only a large model imports these modules."""
