"""Ruin and repair for a few machines."""
