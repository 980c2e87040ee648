"""Compiling the numba kernels, and keeping the compiled code between starts."""
