"""Paint a plant, for the screen and for exports alike."""
