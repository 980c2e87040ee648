"""The plant, its geometry, cost and checks. No Qt and no files."""
