"""The cart's shortest ways through a finished layout."""
