"""The same designs over every combination of some parameters."""
