"""Algorithms for concave costs, kitting, redundancy and trajectory correction."""
