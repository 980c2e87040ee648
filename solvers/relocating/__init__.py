"""`anneal` for a running plant, in which few machines may move."""
