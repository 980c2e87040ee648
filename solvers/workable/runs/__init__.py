"""Annealing runs on parts of a plant: what each sees, its arrays, and its schedule."""
