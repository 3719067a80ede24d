"""What every layer shares: errors, checks, limits, threads, caches and plain geometry."""
