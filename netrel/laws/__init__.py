"""Laws of chance: how long a unit lives, and how many copies a block has."""
