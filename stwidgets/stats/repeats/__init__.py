"""Near repeats: events that follow one another closely in both space and time."""
