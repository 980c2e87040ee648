"""The inner loops that build the routing graph, search it, and reshape the paths that were found."""
