"""The report for the plant manager."""
