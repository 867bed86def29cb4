"""The lives of whole parts in interval arithmetic: Markov chains, standbys, and units that tests renew."""
