"""Algorithms for facility location."""
