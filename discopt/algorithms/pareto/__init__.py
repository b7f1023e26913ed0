"""Algorithms for Pareto fronts."""
