"""Problems: the applied models."""
