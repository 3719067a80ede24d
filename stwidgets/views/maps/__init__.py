"""Maps of values and of local tests."""
