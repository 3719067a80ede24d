"""Events, counted by unit and step."""
