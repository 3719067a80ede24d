"""Density-equalizing maps by the flow method of Gastner, Seguy and More (2018)."""
