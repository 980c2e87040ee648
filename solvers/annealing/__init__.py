"""The parts of `anneal`."""
