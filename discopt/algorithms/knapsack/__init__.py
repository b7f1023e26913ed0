"""Algorithms for knapsacks and allocations."""
