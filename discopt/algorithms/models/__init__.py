"""Algorithms for the applied models."""
