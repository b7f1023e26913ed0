"""The reference for Pareto fronts."""
