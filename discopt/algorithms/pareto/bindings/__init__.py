"""Calls into csrc/pareto."""
