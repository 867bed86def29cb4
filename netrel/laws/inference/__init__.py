"""What is known of a number: the distributions of uncertain inputs, and laws fitted to life data."""
