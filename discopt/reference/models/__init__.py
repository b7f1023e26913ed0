"""The reference for the applied models."""
