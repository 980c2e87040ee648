"""The moves and the inner loop of the rectangles engine."""
