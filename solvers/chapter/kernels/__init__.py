"""The inner loops of the chapter's radial heuristic and simulated annealing."""
