"""Kernel density of events, in the plane and along a network."""
