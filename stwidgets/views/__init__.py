"""One module a view. Its `describe` turns results into the arrays that its namesake in js/src/views draws."""
