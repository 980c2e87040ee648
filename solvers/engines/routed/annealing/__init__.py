"""One annealing run on a part of a plant.

`subproblem` cuts that part out and turns it into the kernels' arrays, with the help of `selection`, `legs`, `rules`
and `nodes`. `run` anneals it, with the help of `allocation`, `tuning` and `move_mix`.
"""
