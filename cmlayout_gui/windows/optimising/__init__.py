"""Running the solver, and forming cells."""
