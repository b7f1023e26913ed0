"""Calls into csrc/assignment."""
