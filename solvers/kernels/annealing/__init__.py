"""The moves and the inner loop of `anneal`."""
