"""Problems: knapsacks and allocations."""
