"""Calls into csrc/models."""
