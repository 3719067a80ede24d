"""The permutation engine: the only code that permutes or counts tails. docs/architecture.md explains it."""
