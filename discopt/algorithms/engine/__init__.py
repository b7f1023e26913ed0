"""What all algorithms share: the verbs, and the ways to call a search."""
