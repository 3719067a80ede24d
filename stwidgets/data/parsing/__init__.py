"""Numbers, marks and names as people write them."""
