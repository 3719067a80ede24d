"""Views of hot spots through time."""
