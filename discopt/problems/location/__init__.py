"""Problems: facility location."""
