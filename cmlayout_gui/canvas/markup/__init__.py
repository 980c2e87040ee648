"""Notes and dimensions on the plan: how they look, and how they are made and moved."""
