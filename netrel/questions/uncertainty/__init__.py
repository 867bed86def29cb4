"""`netrel uncertainty`: how sure the figures and the verdicts are."""
