"""Problems: concave costs, kitting, redundancy and trajectory correction."""
