"""Presolve: proofs that a problem has no valid layout, each with a message that says why and what to change.

Every bound here errs on the side of a solution. So a refusal is certain, but a problem that passes may have no layout.

    proofs        the way in, which `solve` calls before it compiles anything
    extents       the least room that each item takes
    sizes         an item is too large for its room, the items have too much area, or locked items collide
    orientations  which way round each item can stand; the engines call this, and only this module imports numba
    bounds        what is known of each body's size and position, for the proofs below
    cart          the cart cannot reach a machine
    rules         the rules cannot all be kept, with `rule_chains`, and `diagnostics` for the message
"""
