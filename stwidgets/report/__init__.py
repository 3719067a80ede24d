"""A report: findings as sentences, maps and tables, for someone who will not open a notebook."""
