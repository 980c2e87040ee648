"""The chapter's rays, operators and annealing."""
