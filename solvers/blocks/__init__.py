"""`anneal` for a plant of departments, which have an area but no given shape."""
