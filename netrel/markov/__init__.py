"""Continuous-time Markov chains (CTMCs): the one generator of their state spaces, and their solvers."""
