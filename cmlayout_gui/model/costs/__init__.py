"""The trips that routes add up to, and what they cost."""
