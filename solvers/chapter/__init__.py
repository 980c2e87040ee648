"""The chapter's own methods, `radial` and `classic`."""
