"""What a variable is, and what follows from that: counts, rates, changes and labels."""
