"""Tables and layers, read from files and saved to them."""
