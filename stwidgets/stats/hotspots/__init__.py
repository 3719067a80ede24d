"""Where and when values are high: emerging hot spots and trends."""
