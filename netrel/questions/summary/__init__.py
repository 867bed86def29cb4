"""The figures that `netrel eval` gives for a design."""
