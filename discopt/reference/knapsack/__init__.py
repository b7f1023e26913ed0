"""The reference for knapsacks and allocations."""
