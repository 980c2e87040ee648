"""Compiled inner loops. They release the GIL, and each call is short enough for Stop to answer at once."""
