"""Long and wide tables, joined to the units by their ids."""
