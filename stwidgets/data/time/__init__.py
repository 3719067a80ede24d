"""Dates as people write them, and the steps of a time axis."""
