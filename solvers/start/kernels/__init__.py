"""Rectangles in one room: overlaps, links and free spots."""
