"""The method `exact`: the chapter's mixed-integer model (E1–E20), solved by HiGHS.

`exact` runs the method. It splits the problem into independent `components`, and gives each to a `branch_and_bound`.
`model` holds the objective and the constraints, and `variables` converts between their solutions and layouts.
`export` writes the same model as a file for another solver.
"""
