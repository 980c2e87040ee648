"""Rectangles in one room: clashes, links and free spots."""
