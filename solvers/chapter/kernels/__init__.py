"""The inner loops of the chapter's radial heuristic and simulated annealing.

They all work on the items of one room. `xy` holds the centres of the footprints and `half` their half extents, both of
shape (items, 2), and `i` and `j` are rows of those arrays.
"""
