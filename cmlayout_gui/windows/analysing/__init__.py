"""Costs, charts, scenarios and comparisons."""
