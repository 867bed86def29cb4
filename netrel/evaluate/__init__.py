"""Interpreters of the reduced form: floating point, balls and polynomials."""
