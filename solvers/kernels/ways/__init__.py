"""Kernels for the ways of the cart."""
