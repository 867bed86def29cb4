"""Laws of probability: how long a unit lives, and how many copies a block has."""
