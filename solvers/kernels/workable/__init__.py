"""The annealing kernel for plants with sides, a cart or rules."""
