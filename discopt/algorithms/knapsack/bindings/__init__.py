"""Calls into csrc/knapsack."""
