"""The inner loops of the blocks engine."""
