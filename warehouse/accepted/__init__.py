"""Accepted indices: what the warehouse keeps of each, and its records set against today's."""
