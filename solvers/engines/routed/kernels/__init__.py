"""The moves and the inner loop of the routed engine."""
