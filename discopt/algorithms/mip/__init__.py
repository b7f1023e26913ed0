"""Algorithms for general integer programs."""
