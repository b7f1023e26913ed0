"""Problems: linear, generalised and quadratic assignment, linear forms and graph partition."""
