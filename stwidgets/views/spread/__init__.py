"""Views of a point pattern's spread."""
