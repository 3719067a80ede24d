"""Views of cases on a population cartogram."""
