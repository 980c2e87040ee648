"""Notes and dimensions: where they are, what they follow, and their edits."""
