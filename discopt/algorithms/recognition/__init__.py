"""Finding the structure of a special problem in an integer program."""
