"""A user's SQL condition, translated into one that SQLite reads the way that it was meant."""
