"""A design, and the figures that it has of itself: curves, quantiles, moments, random lives and formulas."""
