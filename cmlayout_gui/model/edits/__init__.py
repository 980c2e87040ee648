"""Functions that take a plant and return a changed one."""
