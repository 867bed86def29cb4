"""Proofs that one design is more reliable than another, and of where that changes."""
