"""The models that are `like` a base case, in one figure and one table."""
