"""The inner loops that build and search the graph of ways."""
