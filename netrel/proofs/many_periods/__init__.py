"""The sign of S_a − S_b under proof tests, over any number of their periods at once."""
