"""The ways of the cart: who has access, how far it is from stand to stand, and where the traffic runs."""
