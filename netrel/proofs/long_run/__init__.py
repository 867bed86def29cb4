"""Which of two designs is down the less in the long run, or has the lower PFDavg."""
