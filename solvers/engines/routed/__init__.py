"""The engine for plants with a cart, rules, uneven clearances or resizable cells."""
