"""Arrays of rectangles, and which footprints of a layout do not fit. Nothing here loads numba."""
