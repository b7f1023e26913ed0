"""Reading the user's numbers, and turning them into the core's integer scores."""
