"""Minimal cut sets: the smallest groups of units whose failure stops the design."""
