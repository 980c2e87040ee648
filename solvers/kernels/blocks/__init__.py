"""Kernels for block layouts of departments."""
