"""The engine for rectangles of a given size, with costs from centre to centre."""
