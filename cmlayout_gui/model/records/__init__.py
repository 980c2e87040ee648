"""The records that a plant is made of. Other code takes them from `model.plant`."""
