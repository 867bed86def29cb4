"""The public library: thin fronts over the analyses and their output."""
