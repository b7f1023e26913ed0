"""The reference for facility location."""
