"""Calls into csrc/location."""
