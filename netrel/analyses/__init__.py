"""The questions that can be asked of a design, one to a module."""
