"""What carries the parts, and at what rate."""
