"""Monte Carlo estimates with confidence intervals, beside the exact values."""
