"""The compiled inner loop of the routed engine.

Read the modules in this order:

- `arrays` and `run_state` declare what the kernels read, and what they write.
- `sweep` is the Metropolis loop. It draws a move, has it proposed, and has it tried.
- `moves` proposes a move, with the help of `steps`, `jumps`, `followers` and `proposal`.
- `evaluation` accepts or rejects the proposal, with the help of `violations`, `resizing` and `rerouting`.
- `routing` finds one shortest path for the cart, and `masks` tests 64 boxes at once.
"""
