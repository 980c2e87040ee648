"""What a workable layout must allow for: the cart, and the planner's rules."""
