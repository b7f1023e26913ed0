"""The reference for the problems over permutations."""
