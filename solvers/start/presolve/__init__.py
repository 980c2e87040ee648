"""Proofs that a problem has no valid layout."""
