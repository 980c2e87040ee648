"""The bridge from a plant to the solvers, and back."""
