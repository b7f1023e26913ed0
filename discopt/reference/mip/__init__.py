"""The reference for general integer programs."""
