"""From tables to a plant."""
