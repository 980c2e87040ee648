"""Tools, and the gestures that they start."""
