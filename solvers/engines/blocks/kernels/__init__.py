"""The inner loops of the blocks engine, which has two annealers. Both read `arrays` and draw from `sampling`.

Slicing trees: `tree_annealing` is the loop, `tree_moves` has the moves, `trees` edits a tree, and `tiling` turns a
tree into rectangles.

Basin hopping: `basin_hopping` is the loop, `hop_moves` has the moves, `relaxation` finds the nearest minimum by
L-BFGS, and `energy` is the function that it minimises.
"""
