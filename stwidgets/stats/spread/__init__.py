"""The spread of a point pattern through nested subareas (Lorio, Diawara and Waller 2018)."""
