"""Numerical methods that know nothing of reliability: logarithms, roots and integrals."""
