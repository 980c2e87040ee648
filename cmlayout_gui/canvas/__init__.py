"""The plan: one painter for the screen and for exports, and the gestures that edit it."""
