"""The first valid layout of a problem, and the proofs that there is none.

`first_layout` is the way in. It takes one room (the floor or a cell) at a time, as a `Level`, and tries the simplest
method that suits the room:

    repair          some items are placed: remove their violations with the least movement, and add the others
    radial          nothing is placed: the chapter's radial heuristic
    packing         the fallback for both, which ignores the links
    columns         a cell's machines do not fit between the columns where it stands: move the cell
    cell_placement  the last resort, a local search that places cells together with their machines

`presolve` holds the proofs. Everything outside it sees only footprints, and neither the cart nor the rules.
"""
