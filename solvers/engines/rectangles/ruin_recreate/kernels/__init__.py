"""The inner loop of ruin and recreate."""
