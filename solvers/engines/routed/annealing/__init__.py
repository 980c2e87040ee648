"""One annealing run on a part of a plant: its subproblem, its arrays and its schedule."""
