"""Kernels for the rectangles of one room: their violations, the cost of their links, and free spots for them."""
