"""The engine for departments, which have an area but no given shape."""
