"""Calls into csrc/mip."""
