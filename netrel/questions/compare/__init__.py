"""Which of two designs is better, from when to when, by how much, and whether that is proved."""
