"""Cell formation."""
