"""Statistics as pure functions: tables in, results out."""
