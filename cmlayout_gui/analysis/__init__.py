"""Views of a plant that inform the planner. No Qt and no files."""
