"""The algorithms of the sources, as they are published. Each has a twin in the reference."""
