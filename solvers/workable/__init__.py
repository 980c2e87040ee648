"""`anneal` for plants with sides, a cart or rules."""
