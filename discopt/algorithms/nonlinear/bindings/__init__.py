"""Calls into csrc/nonlinear."""
