"""Indices as the input of stock assessment programs."""
