"""Ruin and recreate, which chooses the machines to relocate when relocations are limited or charged for.

`run.py` holds the annealing run and its schedule, and `kernels/steps.py` explains one step.
"""
